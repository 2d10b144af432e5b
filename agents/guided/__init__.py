"""`guided`: the planner, steered by weights that are learned for one scenario."""
