"""Re-checks a day log from its files alone.

The rules are stated here a second time on purpose: this package shares no code with the
simulator, so that a fault there cannot hide itself.
"""

from pathlib import Path

from experiments.audit.driving import check_driving
from experiments.audit.figures import check_figures
from experiments.audit.fleet import check_fleet
from experiments.audit.log import Violation
from experiments.audit.reading import read_log
from experiments.audit.service import check_service
from experiments.audit.structure import check_numbering, check_references

__all__ = ["Violation", "audit_day"]


def audit_day(folder: Path) -> list[Violation]:
    """Every violation in the log. A file that cannot be read at all is an InputError."""
    log, malformed = read_log(folder)
    # The other checks assume rows that are whole and refer to things that exist.
    if faults := malformed or list(check_references(log)):
        return faults
    checks = (check_numbering, check_fleet, check_driving, check_service, check_figures)
    return [violation for check in checks for violation in check(log)]
