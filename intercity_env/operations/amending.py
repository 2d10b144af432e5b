"""For a caller that has changed a van's state or stops by hand."""

from intercity_env.compiled import kernel
from intercity_env.operations.events import _retime
from intercity_env.operations.records import State
from intercity_env.operations.rules import Rules


@kernel
def retime(rules: Rules, state: State, number: int, now: float) -> None:
    _retime(rules, state, number, now)
