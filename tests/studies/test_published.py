"""The committed results, the pictures and the page that quotes them must agree."""

import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

from experiments.report.reading import read_rows
from experiments.studies.catalogue import FULL, UNTRAINED, studies
from experiments.studies.claims import judge
from experiments.studies.recording import check_settings
from experiments.studies.results import Results

DOCS = Path(__file__).parents[2] / "docs"
PUBLISHED = DOCS / "results"
OVERVIEW = "architectures-overview.png"  # in the README
PAGE = (DOCS / "reproduction.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("study", studies().values(), ids=studies())
def test_each_study_is_finished_with_todays_settings(study):
    results = Results(PUBLISHED, study, FULL)
    check_settings(results)
    assert results.unfinished() == []
    learners = pd.read_csv(results.summary_file).dropna(subset="preset")
    trained = learners[learners["policy"] != UNTRAINED]
    assert set(trained["training_days"]) <= {FULL.training_days}


def test_the_summaries_have_the_same_columns():
    files = [Results(PUBLISHED, study, FULL).summary_file for study in studies(FULL).values()]
    assert len({tuple(pd.read_csv(file)) for file in files}) == 1


def test_the_tables_alone_give_every_picture_and_verdict(intercity):
    copy = Path("copy")
    shutil.copytree(PUBLISHED, copy, ignore=shutil.ignore_patterns("training", "*.png", "claims*"))
    assert intercity("redraw", copy).status == 0
    pictures = {path.name for path in copy.glob("*.png")}
    assert pictures == {path.name for path in PUBLISHED.glob("*.png")}
    assert (copy / "claims.csv").read_bytes() == (PUBLISHED / "claims.csv").read_bytes()
    assert set(re.findall(r"results/([\w-]+\.png)", PAGE)) == pictures - {OVERVIEW}


def test_the_first_releases_presets_are_read_by_todays_names(tmp_path):
    for path in PUBLISHED.glob("goals*.[cj]s*"):
        text = path.read_text().replace("plain", "paper").replace("no_scorer", "tuned")
        (tmp_path / path.name).write_text(text)
    stored, published = (Results(f, studies()["goals"], FULL) for f in (tmp_path, PUBLISHED))
    check_settings(stored)
    assert judge({"goals": stored}).equals(judge({"goals": published}))
    assert stored.unfinished() == []


def test_the_page_has_every_finding_and_no_other():
    claims = read_rows(PUBLISHED / "claims.csv", ["measured", "verdict"], [])
    plain = PAGE.replace("*", "").replace("\N{MINUS SIGN}", "-")
    quoted = re.findall(r"\| ([^|]+) \| (holds|does not hold|cannot tell) ", plain)
    assert sorted(quoted) == sorted(zip(claims["measured"], claims["verdict"], strict=True))


def test_the_simulator_still_plays_the_published_days(intercity):
    """If this fails, the model has changed, and the studies must be run again."""
    now = intercity("evaluate", "xiamen_friday", "--policy", "myopic", "--days", 2, "--json").json
    days = pd.read_csv(PUBLISHED / "architectures-days.csv")
    published = days.query("case == 'xiamen_friday' and policy == 'myopic' and day < 2")["profit"]
    assert now["policies"][0]["daily_profit"] == pytest.approx(published.tolist())
