"""The algorithms on RLlib: `feudal` and `mlp` hold the configs, `training` the resumable run."""

from agents.algorithms import require_train_extra

require_train_extra("training", "ray", "torch", "safetensors", "tensorboardX", "filelock", "psutil")
