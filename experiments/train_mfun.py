"""Train MFuN: a manager that sets goals, and a worker per city.

python experiments/train_mfun.py [--days N] [--out DIR] [--resume]
"""

from agents.rllib.feudal import MFuNConfig
from experiments.cli.scripts import run_training

config = (
    MFuNConfig()
    .preset("tuned")  # or "paper"; then change any setting with .training(intrinsic_weight=0.2)
    .environment(env_config={"scenario": "two_city", "matching": "online"})
    .env_runners(num_env_runners=2)
    .debugging(seed=0)
)

if __name__ == "__main__":
    run_training(config, days=3000)
