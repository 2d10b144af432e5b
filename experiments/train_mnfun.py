"""Train MNFuN: the network of MFuN, trained as one piece with no intrinsic reward.

python experiments/train_mnfun.py [--days N] [--out DIR] [--resume]
"""

from agents.rllib.feudal import MNFuNConfig
from experiments.cli.scripts import run_training

config = (
    MNFuNConfig()
    .preset("tuned")  # or "paper"; then change any setting with .training(lr=3e-4)
    .environment(env_config={"scenario": "two_city", "matching": "online"})
    .env_runners(num_env_runners=2)
    .debugging(seed=0)
)

if __name__ == "__main__":
    run_training(config, days=3000)
