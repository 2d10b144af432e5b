"""The entry point that saved Gymnasium specs name."""

from intercity_env.envs.joint import JointEnv

__all__ = ["JointEnv"]
