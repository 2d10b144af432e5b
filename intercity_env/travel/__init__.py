"""Km and minutes between two points at a time of day. No other room knows how."""
