"""Re-checks a day log from its files alone.

The rules are stated here a second time on purpose: this package shares no code with the
simulator, so that a fault there cannot hide itself.
"""

from pathlib import Path

from experiments.audit.driving import check_driving
from experiments.audit.log import Violation, read_log
from experiments.audit.money import check_summary
from experiments.audit.service import check_service

__all__ = ["Violation", "audit_day"]


def audit_day(folder: Path) -> list[Violation]:
    log, faults = read_log(folder)
    # The other checks assume rows that are whole and refer to things that exist.
    return faults or [*check_driving(log), *check_service(log), *check_summary(log)]
