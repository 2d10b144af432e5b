"""Model-predictive dispatch: plan the next hours as a flow of vehicles, act on the first step."""
