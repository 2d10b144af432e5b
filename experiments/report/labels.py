"""How a scenario is named in plots and pages."""

from intercity_env.scenario import Scenario, builtin_names


def is_reconstructed(scenario: Scenario) -> bool:
    """True of a built-in scenario, and of a copy that keeps its name or its description."""
    return scenario.name in builtin_names() or scenario.description.startswith("Reconstructed")


def scenario_label(scenario: Scenario) -> str:
    return scenario.name + " (reconstructed demand)" * is_reconstructed(scenario)
