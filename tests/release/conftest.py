import json
import shutil
from pathlib import Path

import pytest

RELEASES = sorted((Path(__file__).parents[1] / "samples").glob("release_*"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name.removeprefix("release_"))
def release(request, tmp_path, monkeypatch):
    """What a release recorded. The working folder is a copy of what it stored."""
    monkeypatch.chdir(shutil.copytree(request.param / "stored", tmp_path / "stored"))
    results, blocks = (
        json.loads((request.param / name).read_text("utf-8"))
        for name in ("results.json", "blocks.json")
    )
    return results | {"blocks": blocks}
