"""Playing many days: comparisons, sweeps and their intervals."""
