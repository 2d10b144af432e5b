"""Train `guided`: the planner, steered by weights learned for one scenario.

python experiments/train_guided.py [--days N] [--out DIR] [--resume]
"""

from agents.rllib.guided import GuidedConfig
from experiments.cli.scripts import run_training

config = (
    GuidedConfig()
    .environment(env_config={"scenario": "two_city", "matching": "online"})
    .env_runners(num_env_runners=2)
    .debugging(seed=0)
)

if __name__ == "__main__":
    run_training(config, days=1200)
