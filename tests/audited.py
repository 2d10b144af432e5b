"""The audit's verdict on a day that a test has played."""

import tempfile
from pathlib import Path

from experiments.audit import audit_day
from intercity_env.daylog.folder import write_day_log


def violations_of(log):
    with tempfile.TemporaryDirectory() as folder:
        write_day_log(Path(folder), log)
        return audit_day(Path(folder))
