import json
import sys
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

# The first example of a run waits for the compiler.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture
def intercity(capsys, monkeypatch, tmp_path):
    """Runs the command in this process, in an empty folder."""
    from experiments.cli.main import main

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["intercity", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        out, err = capsys.readouterr()
        parsed = json.loads(out) if "--json" in arguments and out else None
        return SimpleNamespace(status=stopped.value.code or 0, out=out, err=err, json=parsed)

    return run
