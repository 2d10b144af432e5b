"""Real roads: from an OpenStreetMap file to a table of fastest routes."""
