"""A trained policy on disk: policy.json describes the network, policy.safetensors fills it."""

import json
from dataclasses import asdict
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

import numpy as np

from agents.algorithms import find_algorithm, require_train_extra
from agents.networks.layout import Layout
from intercity_env.checking import check_format_version, checked_section
from intercity_env.errors import InputError
from intercity_env.files import write_atomically

if TYPE_CHECKING:
    from agents.networks.network import Network
    from agents.networks.policy import NetworkPolicy

FORMAT_VERSION = 1
DESCRIPTION_FILE = "policy.json"
WEIGHTS_FILE = "policy.safetensors"


def save_policy(folder: Path, algorithm: str, network: "Network", facts: dict[str, Any]) -> None:
    """`facts` tell a reader how the policy was trained; loading does not depend on them."""
    from safetensors.torch import save

    description = {
        "format_version": FORMAT_VERSION,
        "algorithm": algorithm,
        **facts,
        "settings": network.settings.model_dump(),
        "layout": asdict(network.layout),
    }
    text = json.dumps(description, indent=2, ensure_ascii=False)
    # The description goes last: a folder that has one also has weights that fit it.
    write_atomically(folder / WEIGHTS_FILE, save(network.state_dict()))
    write_atomically(folder / DESCRIPTION_FILE, text + "\n")


def load_saved_policy(folder: Path, name: str | None = None) -> "NetworkPolicy":
    """The policy in a training folder. This needs torch, but neither Ray nor pickle."""
    name = name or str(folder)
    for file in (DESCRIPTION_FILE, WEIGHTS_FILE):
        if not (folder / file).is_file():
            raise InputError(f"{folder} holds no saved policy: it has no {file}")
    require_train_extra(f"the saved policy {name}", "torch", "safetensors")
    from agents.networks.policy import NetworkPolicy

    network = _described_network(folder / DESCRIPTION_FILE)
    _fill(network, folder / WEIGHTS_FILE)
    return NetworkPolicy(network, name)


def _described_network(path: Path) -> "Network":
    try:
        description = json.loads(path.read_bytes())
        check_format_version(description["format_version"], FORMAT_VERSION)
        algorithm = find_algorithm(description["algorithm"])
        settings = algorithm.settings(description["settings"])
        layout = checked_section(Layout, description, "layout")
        return resolve_name(algorithm.network)(layout, settings)
    except KeyError as error:
        raise InputError(f"cannot read {path}: {error} is missing") from None
    except (ValueError, TypeError, LookupError) as error:
        raise InputError(f"cannot read {path}: {error}") from None


def _fill(network: "Network", path: Path) -> None:
    from safetensors import SafetensorError
    from safetensors.torch import load

    try:
        weights = load(path.read_bytes())
    except SafetensorError as error:
        raise InputError(f"{path} is damaged: {error}") from None
    expected = {name: value.shape for name, value in network.state_dict().items()}
    if {name: value.shape for name, value in weights.items()} != expected:
        raise InputError(f"{path} does not hold the network that {DESCRIPTION_FILE} describes")
    if not all(np.isfinite(value.numpy()).all() for value in weights.values()):
        raise InputError(f"{path} is damaged: some weights are not numbers")
    network.load_state_dict(weights)
