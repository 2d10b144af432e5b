"""The world: scenarios, demand, routing and the simulated day."""
