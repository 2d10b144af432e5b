"""A scenario while it is being fitted."""

from collections.abc import Mapping
from typing import Any

from intercity_env.scenario import Scenario, load_scenario
from intercity_env.scenario.changes import Changes
from intercity_env.scenario.validation import validated

BIN_MINUTES = 10.0


class Draft:
    """The settings fitted so far, under the user's changes, which later steps must respect."""

    def __init__(self, changes: Changes) -> None:
        changes = [changes] if isinstance(changes, str) else changes
        early = [key for key in changes if not str(key).lstrip().startswith(("cit", "line"))]
        self.set_by_user = {str(key).partition("=")[0].strip() for key in changes}
        self.measured: list[str] = []  # the settings that come from the trips
        self._changes: Changes = early
        self.changes_in_words = ", ".join(map(str, changes))
        if isinstance(changes, Mapping):
            self._changes = {key: changes[key] for key in early}
            self.changes_in_words = ", ".join(f"{key}={value}" for key, value in changes.items())
        # Two placeholder cities let the draft be checked as a scenario from the start.
        self._fitted: dict[str, Any] = {
            "name": "the fitted scenario",
            "demand": {"bin_minutes": BIN_MINUTES},
            "cities": [
                {"name": name, "x": x, "y": 0, "radius_km": 1} for x, name in enumerate("AB")
            ],
            "lines": [{"origin": "A", "destination": "B", "fare": 1, "orders_per_hour": 0}],
        }
        self.settings = self._checked()

    def add(self, section: str, **values: Any) -> None:
        self._fitted[section] = self._fitted.get(section, {}) | values
        self.settings = self._checked()

    def finish(self, **parts: Any) -> Scenario:
        """The scenario with its real `cities`, `lines` and whatever else is given."""
        return validated(self.settings.model_dump() | parts, self.settings.name)

    def _checked(self) -> Scenario:
        return load_scenario(validated(self._fitted, self._fitted["name"]), self._changes)
