"""A scenario while it is being fitted."""

from collections.abc import Sequence
from typing import Any

from intercity_env.scenario import Scenario, load_scenario
from intercity_env.scenario.validation import validated

BIN_MINUTES = 10.0


class Draft:
    """The settings fitted so far, under the user's changes, which later steps must respect."""

    def __init__(self, changes: Sequence[str]) -> None:
        self._changes = [text for text in changes if not text.lstrip().startswith(("cit", "line"))]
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
