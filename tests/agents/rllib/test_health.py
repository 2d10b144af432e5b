import itertools
import shutil

import pandas as pd
import pytest
import torch

from agents.networks.losses import weighted_terms
from agents.networks.settings import FeudalSettings
from agents.rllib.health import goal_variation, goals_have_collapsed, gradient_norms
from agents.rllib.training import train
from tests.agents.rllib.test_training import SAMPLE
from tests.agents.tiny import tiny_config


def test_each_term_has_its_own_norm_and_no_gradient_is_left_behind():
    first, second = torch.ones(2, requires_grad=True), torch.ones(1, requires_grad=True)
    terms = {"one": first @ torch.tensor([3.0, 4.0]), "both": 2 * first.sum() + second.sum()}
    assert gradient_norms(terms, [first, second]) == {"one_grad_norm": 5, "both_grad_norm": 3}
    assert first.grad is None and second.grad is None


def test_terms_count_as_in_the_total():
    losses = dict.fromkeys(["policy_loss", "vf_loss", "manager_policy_loss", "manager_vf_loss"], 1)
    terms = weighted_terms(FeudalSettings(vf_loss_coeff=2, manager_loss_coeff=3), losses)
    assert terms == {"policy": 1, "vf": 2, "manager_policy": 3, "manager_vf": 6}


def test_variation_is_one_less_the_mean_cosine_and_a_clock_has_none_between_days():
    clock = torch.tensor([[1.0, 0.0], [0.6, 0.8], [0.0, -1.0]]).expand(2, -1, -1)
    cosines = [float(a @ b) for a, b in itertools.combinations(clock.flatten(0, 1), 2)]
    assert goal_variation(clock) == pytest.approx(
        {"goal_variation": 1 - sum(cosines) / len(cosines), "goal_variation_between_days": 0}
    )
    assert goal_variation(torch.eye(2)[:, None])["goal_variation_between_days"] == 1


@pytest.mark.parametrize(
    ("variations", "collapsed"),
    [([0.3] + [1e-4] * 10, True), ([1e-4] * 9, False), ([1e-4] * 10 + [0.01], False)],
)
def test_a_collapse_must_last(variations, collapsed):
    assert goals_have_collapsed([{"goal_variation": v} for v in variations]) == collapsed


@pytest.mark.parametrize(("hidden_size", "warnings"), [(1, 1), (32, 0)])
def test_a_run_warns_once_if_its_goals_collapse(hidden_size, warnings, tmp_path, caplog):
    """A goal of one entry is 1 or -1."""
    train(tiny_config(hidden_size=hidden_size, batch_days=2, num_epochs=1), 30, tmp_path)
    assert caplog.text.count("have collapsed") == warnings


@pytest.mark.parametrize("algorithm", ["mfun", "mlp"])
def test_a_loss_without_weight_has_no_gradient_in_the_curve(algorithm, tmp_path):
    (weighted,) = train(tiny_config(algorithm), 10, tmp_path / "weighted")
    (unweighted,) = train(tiny_config(algorithm, vf_loss_coeff=0), 10, tmp_path / "unweighted")
    assert unweighted["vf_grad_norm"] == 0 < weighted["vf_grad_norm"]
    assert unweighted["policy_grad_norm"] == pytest.approx(weighted["policy_grad_norm"], rel=1e-3)


def test_a_curve_begun_without_these_columns_gains_them_and_is_reported(tmp_path, intercity):
    folder = shutil.copytree(SAMPLE, tmp_path / "run")
    train(tiny_config(preset="paper", hidden_size=4), 15, folder, resume=True)
    assert pd.read_csv(folder / "curve.csv")["goal_variation"].notna().tolist() == [0, 0, 1]
    assert intercity("report", folder).status == 0
    page = (folder / "report.html").read_text("utf-8")
    assert "goal variation" in page and "nan" not in page.split("goal variation")[1][:3000]
