"""A profit that no policy can exceed on a given day. docs/planning.md gives the argument."""

from intercity_env.bound.programme import profit_bound

__all__ = ["profit_bound"]
