"""What a valid scenario does that its user may not have meant."""

from intercity_env.scenario.settings import Scenario


def cautions(scenario: Scenario) -> list[str]:
    """About the sampled days of `scenario`; a replay has notes of its own."""
    seats, weights = scenario.fleet.seats, scenario.demand.party_weights
    share = sum(weights[seats:]) / sum(weights)
    if not share:
        return []
    return [
        f"{100 * share:.3g} % of the orders are parties too large for fleet.seats = {seats} "
        "(see demand.party_weights). No vehicle can take them, so they count as lost."
    ]
