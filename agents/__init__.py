"""Who decides: baselines, planners and learned policies."""
