"""Train the MLP baseline with PPO.

python experiments/train_mlp.py [--days N] [--out DIR] [--resume]
"""

from agents.rllib.mlp import MLPConfig
from experiments.cli.scripts import run_training

config = (
    MLPConfig()
    .preset("tuned")  # or "paper"; then change any setting with .training(clip_param=0.1)
    .environment(env_config={"scenario": "two_city", "matching": "online"})
    .env_runners(num_env_runners=2)
    .debugging(seed=0)
)

if __name__ == "__main__":
    run_training(config, days=3000)
