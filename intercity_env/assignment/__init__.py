"""From counts per line to vehicles: the assignment (35)-(42) of the paper."""
