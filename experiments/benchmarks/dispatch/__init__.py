"""The figures of the dispatchers: `profit` and `speed`."""
