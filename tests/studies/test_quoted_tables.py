"""The tables that the README and the docs quote, worked out again from the committed data."""

import re
from pathlib import Path

import pandas as pd
import pytest
from scipy import stats

ROOT = Path(__file__).parents[2]
PUBLISHED = ROOT / "docs/results"
COMPARED = pd.read_csv(PUBLISHED / "policies.csv").set_index(["case", "policy"])
DISPATCHED = pd.read_csv(PUBLISHED / "dispatch/days.csv")


def quoted(page, heading):
    """The first table under a heading, in lower case and without its markup."""
    text = (ROOT / page).read_text(encoding="utf-8").split(f"## {heading}\n")[1]
    text = re.sub(r"[`\[]|\]\(.*?\)", "", text).replace("\N{MINUS SIGN}", "-").lower()
    header, _, *rows = (
        [cell.strip() for cell in line[1:-1].split("|")]
        for line in re.search(r"(^\|.*\n)+", text, re.MULTILINE)[0].splitlines()
    )
    assert rows
    return [dict(zip(header, row, strict=True)) for row in rows]


def profits(study, **which):
    """A row per test day, and a column per policy."""
    days = pd.read_csv(PUBLISHED / f"{study}-days.csv").fillna({"preset": which.get("preset", "")})
    for column, value in which.items():
        days = days[days[column] == value]
    return days.pivot_table("profit", "day", "policy")


def gain(case, policy, rival="myopic"):
    row = COMPARED.loc[case, policy]
    return f"{row[f'over_{rival}']:+,.0f} ± {row[f'over_{rival}_95']:,.0f}"


def dispatched(case):
    return DISPATCHED[DISPATCHED["case"] == case].pivot(
        index="day", columns="policy", values="profit"
    )


def paired(days, rival):
    low, high = stats.ttest_rel(days, rival).confidence_interval()
    return f"{(high + low) / 2:+,.0f} ± {(high - low) / 2:,.0f}"


def test_the_dispatchers_on_friday():
    days, rows = dispatched("xiamen_friday"), quoted("docs/dispatch.md", "On Friday")
    names = ("insertion", "no_forecast", "scheduler", "strong", "hindsight")
    for row, name in zip(rows, names, strict=True):
        assert row["over myopic"] == paired(days[name], days["myopic"])
        assert row["share"] == f"{100 * (days[name].mean() / days['myopic'].mean() - 1):+.1f} %"


def test_the_dispatchers_on_every_scenario():
    for row in quoted("docs/dispatch.md", "On every scenario"):
        days = dispatched(re.sub("[ %]", "", row["scenario"]))
        assert row["myopic earns"] == f"{days['myopic'].mean():,.0f}"
        for name in ("planner", "insertion", "scheduler"):
            assert row[name] == paired(days[name], days["myopic"])


def test_the_troubles():
    runs = {"delays": "caution=1", "breakdowns": "scheduler", "cancellations": "scheduler"}
    rows, calm = quoted("docs/dispatch.md", "A day that goes wrong"), dispatched("xiamen_friday")
    for row, run in zip(rows, runs.items(), strict=True):
        days = DISPATCHED[(DISPATCHED[["case", "policy"]] == list(run)).all(axis=1)]
        assert row["over a calm day"] == paired(days["profit"], calm["scheduler"])
        assert row["on time"] == f"{100 * days['on_time'].mean():.2f} %"
        accepted = (days["orders"] - days["refused"]).sum()
        assert row["abandoned"] == f"{days['abandoned'].sum():.0f} of {accepted:,.0f}"


def test_the_headline():
    studies = {"two_city": "fare", "xiamen_friday": "weekdays", "xiamen_sunday": "weekdays"}
    for row in quoted("README.md", "Which policy"):
        for case, study in studies.items():
            profit = {**dispatched(case).mean(), **COMPARED.loc[case, "profit"]}
            profit["mfun"] = profits(study, case=case, preset="tuned")["mfun"].mean()
            assert row[case] == f"{100 * (profit[row['policy']] / profit['myopic'] - 1):+.0f} %"


def test_the_four_learners():
    for row in quoted("docs/reproduction.md", "The four learners"):
        study = "paper_learners" if row["preset"] == "paper" else "architectures"
        means = profits(study, case=row.pop("scenario"), preset=row.pop("preset")).mean()
        assert row == {name: f"{means[name] - means['myopic']:+,.0f}" for name in row}


def test_the_weekdays():
    for row in quoted("docs/reproduction.md", "Xiamen"):
        days = profits("weekdays", case=f"xiamen_{row.pop('day')}")
        myopic = days["myopic"].mean()
        assert row.pop("myopic earns") == f"{myopic:,.0f}"
        for policy, cell in row.items():
            low, high = stats.ttest_rel(days[policy], days["myopic"]).confidence_interval()
            assert cell == f"{50 * (high + low) / myopic:+.1f} ± {50 * (high - low) / myopic:.1f} %"


@pytest.mark.parametrize(
    "heading", ["Gain over Myopic", "When demand misses the forecast", "A real day"]
)
def test_the_comparison(heading):
    for row in quoted("docs/planning.md", heading):
        case = row.pop("scenario", "new_york") + row.pop("demand", "").removesuffix(" %")
        myopic = COMPARED.loc[case, "myopic"]
        expected = {name: gain(case, name) for name in ("random", "planner", "mfun", "guided")}
        expected["myopic earns"] = f"{myopic['profit']:,.0f}"
        if pd.notna(myopic["bound"]):
            expected["bound"] = f"{myopic['bound']:,.0f}"
        assert row == expected


def test_guided_against_the_better_of_the_others():
    for row in quoted("docs/planning.md", "`guided` against the better of the others"):
        case = row["scenario"]
        better = COMPARED.loc[case, "profit"][["planner", "mfun"]].idxmax()
        assert (row["the better"], row["guided gains"]) == (better, gain(case, "guided", better))


@pytest.mark.parametrize(
    ("study", "policy"),
    [("weekdays", "planner"), ("three_city", "planner"), ("architectures", "mfun")],
)
def test_a_run_that_the_comparison_and_a_study_both_have_earns_the_same(study, policy):
    runs = pd.read_csv(PUBLISHED / f"{study}.csv")
    runs = runs.query("policy != 'mfun' or (preset == 'no_scorer' and training_seed == 0)")
    both = runs.merge(COMPARED.reset_index(), on=["case", "policy", "training_days"])
    assert set(both["policy"]) >= {"myopic", policy}
    assert both["profit_x"].tolist() == pytest.approx(both["profit_y"].tolist(), abs=0.001)


def test_the_trials():
    shared = "staggered_slots=true centre_rewards=true"
    fast = "goal_gain=2.0 standardise_advantages=true"

    def changes(text):
        pairs = (pair.split("=") for pair in text.split() if "=" in pair)
        return frozenset((name, value.removesuffix(".0")) for name, value in pairs)

    measured = {
        (changes(row.settings), row.scenario, row.training_days): (
            f"{row.profit_over_myopic:+,.0f} ± {row.profit_over_myopic_95:,.0f}"
        )
        for row in pd.read_csv(PUBLISHED / "trials.csv").itertuples()
    }
    shown = {
        (changes(f"{shared} {row['changes'].replace('fast', fast)}"), case, days): cell
        for row in quoted("docs/training.md", "How `paper` was chosen")
        for case, days in (("two_city", 3000), ("xiamen_friday", 800), ("xiamen_friday", 3000))
        if (cell := row[f"{case}, {days:,} days"])
    }
    assert shown == measured
