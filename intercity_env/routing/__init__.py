"""Pickup-and-delivery routing. It knows matrices and windows, and no cities."""
