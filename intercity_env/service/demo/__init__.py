"""Simulated riders and drivers, who know the service only by its routes."""
