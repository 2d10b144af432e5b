"""The learning curve: one row per update, as CSV and as TensorBoard events."""

import csv
import io
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from ray.rllib.core import DEFAULT_MODULE_ID
from ray.rllib.utils import metrics as keys
from tensorboardX.event_file_writer import EventsWriter
from tensorboardX.proto.event_pb2 import Event
from tensorboardX.proto.summary_pb2 import Summary

from intercity_env.files import write_atomically

Row = dict[str, float]

CSV_FILE = "curve.csv"
EVENT_FILES = "events.out.tfevents.*"
# How the names of the learner's columns end, in the columns' order.
_LOGGED = (
    ("entropy",),
    ("policy_loss", "vf_loss"),
    ("policy_grad_norm", "vf_grad_norm"),
    ("goal_variation", "goal_variation_between_days"),
)


def curve_row(result: dict[str, Any]) -> Row:
    """The days so far, the mean profit of the update's days, and what the learner logged."""
    learner = result[keys.LEARNER_RESULTS][DEFAULT_MODULE_ID]
    logged = [name for ends in _LOGGED for name in sorted(learner) if name.endswith(ends)]
    return {
        "days": result["days"],
        "profit": float(result[keys.ENV_RUNNER_RESULTS][keys.EPISODE_RETURN_MEAN]),
        **{name: float(learner[name]) for name in logged},
    }


class CurveFiles:
    """Both files are copies of the saved state's curve, so they are begun afresh on resuming."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._events: EventsWriter | None = None
        self._rows_written = 0

    def write(self, rows: list[Row]) -> None:
        text = io.StringIO()
        # A run that an earlier release began has fewer columns in its first rows.
        columns = dict.fromkeys(["days", "profit", *(name for row in rows for name in row)])
        table = csv.DictWriter(text, columns, lineterminator="\n")
        table.writeheader()
        table.writerows(rows)
        write_atomically(self._folder / CSV_FILE, text.getvalue())

        if self._events is None:
            for earlier in self._folder.glob(EVENT_FILES):
                earlier.unlink()
            # Not the SummaryWriter: its thread would swallow the error of a full disk.
            self._events = EventsWriter(str(self._folder.absolute() / "events"))
        for row in rows[self._rows_written :]:
            values = [Summary.Value(tag=k, simple_value=v) for k, v in row.items() if k != "days"]
            event = Event(wall_time=time.time(), step=row["days"], summary=Summary(value=values))
            self._events.write_event(event)
        self._events.flush()
        self._rows_written = len(rows)

    def close(self) -> None:
        if self._events is not None:
            with suppress(OSError):  # `write` has reported it already
                self._events.close()
