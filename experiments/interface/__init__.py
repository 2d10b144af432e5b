"""The functions that `experiments` exports."""
