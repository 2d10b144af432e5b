"""Dispatchers that plan every van's whole day, and answer each booking at once."""
