"""The parts of the service's benchmark."""
