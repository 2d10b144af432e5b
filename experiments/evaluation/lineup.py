"""By which rules each policy of a comparison plays, and what those rules cannot do."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

from agents.play import answers_bookings
from agents.policy import Policy
from intercity_env.daylog.log import INSTANT
from intercity_env.errors import InputError
from intercity_env.scenario import Scenario
from intercity_env.simulation.day import check_matching
from intercity_env.simulation.scope import check_paper_day

Named = Sequence[tuple[str, Policy]]


class Lineup(NamedTuple):
    """Policies by name. Those that it does not list play the paper's day."""

    dispatchers: tuple[str, ...] = ()
    yardsticks: tuple[str, ...] = ()  # dispatchers that are told the day's orders beforehand

    @classmethod
    def of(cls, policies: Named) -> Self:
        own = {name: policy for name, policy in policies if answers_bookings(policy)}
        return cls(tuple(own), tuple(name for name in own if hasattr(own[name], "foresee")))

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        return cls(*(tuple(record.get(name, ())) for name in cls._fields))

    def to_dict(self) -> dict[str, list[str]]:
        return {name: list(names) for name, names in self._asdict().items() if names}

    def matching(self, names: Sequence[str], of_the_paper: str) -> str:
        return INSTANT if set(names) <= set(self.dispatchers) else of_the_paper

    def runnable(self, names: Sequence[str]) -> list[str]:
        """Those among which to name a best one: no yardstick, unless there is nothing else."""
        return [name for name in names if name not in self.yardsticks] or list(names)

    def cautions(self, names: Sequence[str]) -> list[str]:
        others = [name for name in dict.fromkeys(names) if name not in self.dispatchers]
        cautions = []
        if others and self.dispatchers:
            cautions.append(
                f"The rules differ. With {', '.join(self.dispatchers)}, each booking is answered "
                "at once, a yes is a promise, and vehicles leave at any minute. With "
                f"{', '.join(others)}, they leave only as a horizon starts, and a rider waits to "
                "be matched, as in the paper."
            )
        return cautions + [
            f"{name} knows the day's orders beforehand: a yardstick, which no operator can run."
            for name in self.yardsticks
        ]


def check_rules(scenario: Scenario, policies: Named, matching: str, bound: bool = False) -> None:
    """Refuse, before a day is played, what the day of any of these policies does not model."""
    check_matching(matching)
    for name, policy in policies:
        if not answers_bookings(policy):
            try:
                check_paper_day(scenario)
            except InputError as error:
                raise InputError(f"{name} cannot play: {error}") from None
        elif matching != "online":
            raise InputError(
                f"--matching {matching} is for the paper's policies, and {name} answers each "
                "booking at once; leave it out"
            )
    if bound and all(answers_bookings(policy) for _, policy in policies):
        raise InputError(
            "--bound holds only for the paper's policies, whose vehicles leave as a horizon "
            "starts; for a yardstick of a dispatcher, add --policy hindsight"
        )
