"""The Python blocks of every release's docs still run."""

import json
import re
import runpy
import sys
from pathlib import Path

import pytest

from tests.release import cases

pytestmark = pytest.mark.filterwarnings(
    "ignore:PettingZoo in TorchRL is tested", "ignore:Creating a tensor from a list"
)
NEEDS = {"agents.md": ["sb3_contrib", "torchrl"], "training.md": ["ray"]}


def run_page(release, page, replacements=()):
    """Runs a page's blocks in order, each as the file that its first line names."""
    for module in NEEDS.get(page, []):
        pytest.importorskip(module)
    names = {}
    for number, lines in enumerate(release["blocks"][page]):
        named = re.fullmatch(r"# (\w+\.py)", lines[0])
        file = Path(named[1] if named else f"block_{number}.py")
        code = "\n".join(lines)
        for old, new in replacements:
            assert old in code
            code = code.replace(old, new)
        file.write_text(code, "utf-8")
        names |= runpy.run_path(str(file), run_name="__main__")
    return names


def test_the_pages_that_need_no_more_than_running(release):
    pages = release["blocks"].keys() - NEEDS.keys()
    assert {"README.md", "environment.md", "router.md"} <= pages
    for page in sorted(pages):
        run_page(release, page)


def test_the_users_own_agents(release, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    run_page(release, "agents.md")
    line = "evaluate two_city --policy mine:act --policy ppo_policy:Trained --days 1 --json"
    try:
        policies = json.loads(cases.intercity(line))["policies"]
    finally:
        for module in ("mine", "ppo_policy"):
            sys.modules.pop(module, None)
    assert all(policy["served"] > 0 for policy in policies)


def test_the_tuner(release, tmp_path):
    # One trial of one update, kept out of the home folder.
    shorter = [
        ("[3e-4, 1e-3]", "[3e-4]"),
        ("interval=10, evaluation_duration=20", "interval=1, evaluation_duration=1"),
        ('stop={"days": 100}', f'stop={{"days": 1}}, storage_path={str(tmp_path)!r}'),
    ]
    folder = run_page(release, "training.md", shorter)["best"].checkpoint.path
    assert json.loads(cases.intercity("simulate two_city --json --policy", folder))["served"] > 0
