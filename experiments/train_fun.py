"""Train FuN: a manager that sets goals, and one worker for all cities.

python experiments/train_fun.py [--days N] [--out DIR] [--resume]
"""

from agents.rllib.feudal import FuNConfig
from experiments.cli.scripts import run_training

config = (
    FuNConfig()
    .preset("tuned")  # or "paper"; then change any setting with .training(goal_horizons=5)
    .environment(env_config={"scenario": "two_city", "matching": "online"})
    .env_runners(num_env_runners=2)
    .debugging(seed=0)
)

if __name__ == "__main__":
    run_training(config, days=3000)
