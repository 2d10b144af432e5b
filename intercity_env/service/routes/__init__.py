"""The routes. Each is `async`, so that all use of the service stays on one thread."""
