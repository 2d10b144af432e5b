"""`intercity audit`"""

import sys
from collections import Counter
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from experiments.cli.options import JsonOption
from experiments.cli.output import messages, print_json


def audit(
    day: Annotated[Path, Argument(metavar="DAY_DIR", help="A folder from simulate --out.")],
    as_json: JsonOption = False,
) -> None:
    """Re-check a day log from its files alone.

    Exits with 0 if it is clean, 1 if it has violations, and 2 if it cannot be read.
    """
    from experiments.audit import audit_with_scope

    violations, scope = audit_with_scope(day)
    if as_json:
        found = [violation._asdict() for violation in violations]
        print_json({"ok": not violations, "violations": found})
    elif violations:
        for kind, where, message in violations:
            _print(f"{where}: {kind}: {message}")
        kinds = Counter(violation.kind for violation in violations)
        counts = ", ".join(f"{kind} {count:,}" for kind, count in kinds.items())
        messages.print(f"Violations in {day}: {counts}")
    else:
        _print(f"{day}: no violations of {scope}")
    raise Exit(1 if violations else 0)


def _print(line: str) -> None:
    """A name that the output's code page lacks must not end in a crash, whose status is also 1."""
    encoding = sys.stdout.encoding or "utf-8"
    print(line.encode(encoding, "backslashreplace").decode(encoding))
