"""Re-checks a day log from its files alone.

The rules are stated here a second time on purpose: this package shares no code with the
simulator, so that a fault there cannot hide itself.
"""

from pathlib import Path

from experiments.audit.bookings import check_bookings
from experiments.audit.driving import check_driving
from experiments.audit.figures import check_figures
from experiments.audit.fleet import check_fleet
from experiments.audit.log import Log, Violation
from experiments.audit.reading import read_log
from experiments.audit.service import check_service
from experiments.audit.structure import check_numbering, check_references

__all__ = ["Violation", "audit_day", "audit_with_scope"]

_CHECKS = (
    check_numbering,
    check_fleet,
    check_driving,
    check_service,
    check_bookings,
    check_figures,
)


def audit_day(folder: Path) -> list[Violation]:
    """Every violation in the log. A file that cannot be read at all is an InputError."""
    return audit_with_scope(folder)[0]


def audit_with_scope(folder: Path) -> tuple[list[Violation], str]:
    """The violations, and in words what such a day is held to."""
    log, malformed = read_log(folder)
    # The other checks assume rows that are whole and refer to things that exist.
    if faults := malformed or list(check_references(log)):
        return faults, "format"
    return [violation for check in _CHECKS for violation in check(log)], _scope(log)


def _scope(log: Log) -> str:
    if log.is_live:
        return "km, seats, rest or money; a live day's lateness is in its figures"
    driving = "km" if log.has_delays else "speeds"
    rules = f"seats, {driving}, rest, shifts or money"
    if log.excuses_broken_promises:
        return f"{rules}; the day had troubles, and its lateness is in its figures"
    return f"{'promises' if log.is_instant else 'windows'}, {rules}"
