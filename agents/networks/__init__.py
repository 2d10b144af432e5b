"""The networks and their losses, in plain torch. Nothing here imports Ray."""
