import torch

from agents.networks.dilated import DilatedLSTM, trailing_sum


def test_each_state_is_a_plain_lstm_over_every_third_step():
    torch.manual_seed(0)
    dilated, plain = DilatedLSTM(4, dilation=3), torch.nn.LSTM(4, 4, batch_first=True)
    plain.load_state_dict({f"{name}_l0": v for name, v in dilated.cell.state_dict().items()})
    inputs = torch.randn(2, 8, 4)
    outputs = dilated(inputs)
    for phase in range(3):
        torch.testing.assert_close(outputs[:, phase::3], plain(inputs[:, phase::3])[0])


def test_days_at_different_phases_can_share_a_step():
    torch.manual_seed(0)
    lstm, inputs = DilatedLSTM(4, dilation=3), torch.randn(1, 6, 4)
    states = [lstm.initial_state(1)]
    for step in range(5):
        states.append(lstm.step(inputs[:, step], states[-1])[1])
    outputs, _ = lstm.step(inputs[0, [4, 5]], torch.cat([states[4], states[5]]))
    torch.testing.assert_close(outputs, lstm(inputs)[0, [4, 5]])


def test_trailing_sum():
    values = torch.tensor([1.0, 2, 4, 8]).view(1, 4, 1)
    assert trailing_sum(values, 3).flatten().tolist() == [1, 3, 7, 14]
