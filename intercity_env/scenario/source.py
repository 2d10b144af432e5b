"""How the trip file of a fitted scenario was read."""

from intercity_env.scenario.base import Settings


class SourceSettings(Settings):
    pass
