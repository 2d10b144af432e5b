import csv
import json
import shutil
from pathlib import Path

import pytest

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.fixture
def folders(tmp_path):
    """A copy of each kind of result, by name."""
    made = {
        kind: Path(shutil.copytree(SAMPLES / f"{kind}_v1", tmp_path / kind))
        for kind in ("day", "evaluation", "sweep")
    }
    made["bookings"] = Path(shutil.copytree(SAMPLES / "bookings_v2", tmp_path / "bookings"))
    training = made["training"] = tmp_path / "training"
    training.mkdir()
    shutil.copy(made["evaluation"] / "scenario.toml", training)
    facts = {"algorithm": "mfun", "preset": "tuned", "matching": "online", "seed": 0, "days": 40}
    record = {"format_version": 1, **facts, "settings": {"lr": 0.001}}
    (training / "policy.json").write_text(json.dumps(record))
    (training / "curve.csv").write_text(
        "days,profit,entropy\n10,100,2\n20,200,1\n30,700,\n40,900,1"
    )
    made["demo"] = Path(shutil.copytree(training, tmp_path / "demo"))
    shutil.copytree(made["evaluation"], made["demo"] / "evaluation")
    shutil.copy(training / "policy.json", made["demo"] / "evaluation/evaluated_policy.json")
    return made


@pytest.fixture
def resave():
    def change_rows(path, change, encoding="utf-8", **dialect):
        header, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
        with path.open("w", encoding=encoding, newline="") as stream:
            csv.writer(stream, **dialect).writerows([header, *change(rows)])

    return change_rows
