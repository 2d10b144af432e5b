"""Benchmarks, each run as `python -m experiments.benchmarks.NAME`."""
