"""From trips to a scenario (section 5.4 of the paper)."""
