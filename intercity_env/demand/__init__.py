"""Orders: sampled from a scenario, or read from a trip file."""
