"""Other routers. They run in a process of their own, which needs only NumPy and the router."""
