import torch

from agents.networks.layers import Standardiser


def test_updates_in_parts_give_the_statistics_of_the_whole():
    values = torch.randn(30, 4, 2, generator=torch.Generator().manual_seed(0)) * 3 + 5
    standardiser = Standardiser(2)
    for part in values.split([3, 20, 7]):
        standardiser.update(part)
    variance, mean = torch.var_mean(values, dim=(0, 1), correction=0)
    torch.testing.assert_close(standardiser.mean, mean)
    torch.testing.assert_close(standardiser.variance, variance)


def test_an_entry_that_never_varied_stays_small_when_it_grows_by_a_third():
    standardiser = Standardiser(1)
    standardiser.update(torch.full((10, 1), 30.0))
    assert 0 < standardiser(torch.tensor([40.0])).item() < 2
