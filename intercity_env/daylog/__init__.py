"""The log of a finished day, and every figure derived from it."""
