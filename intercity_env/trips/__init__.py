"""Real trips: reading trip and cities files, fitting a scenario to them, replaying them."""
