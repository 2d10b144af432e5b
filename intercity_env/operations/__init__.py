"""A day of bookings: each is answered at once, and a yes is a promise.

docs/dispatch.md describes the rules, and how to write a dispatcher.
"""

from intercity_env.operations.plans import Stop, trip

__all__ = ["Stop", "trip"]
