"""The PettingZoo and Gymnasium views of the paper's day."""
