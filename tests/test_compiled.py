"""The compile cache, on a tiny package of its own that has a copy of compiled.py."""

import os
import shutil
import subprocess
import sys

import pytest

from intercity_env import compiled, linking

MODULES = {
    "__init__": "",
    "constants": "FACTOR = 2\n",
    "callee": (
        "from intercity_env.compiled import inlined\n"
        "from intercity_env.constants import FACTOR\n"
        "@inlined\ndef scaled(x):\n    return FACTOR * x\n"
    ),
    "caller": (
        "from intercity_env.callee import scaled\n"
        "from intercity_env.compiled import jit\n"
        "@jit\ndef answer(x):\n    return scaled(x) + one()\n"
        "@jit\ndef one():\n    return 1\n"
    ),
}
SCRIPT = "from intercity_env.caller import answer; print(answer(10), len(answer.stats.cache_hits))"
COMPILED, LOADED = 0, 1


@pytest.fixture
def package(tmp_path):
    package = tmp_path / "intercity_env"
    package.mkdir()
    shutil.copy(compiled.__file__, package)
    shutil.copy(linking.__file__, package)
    for name, code in MODULES.items():
        (package / f"{name}.py").write_text(code)
    return package


def run(package):
    """The answer of a new process, and whether it came from the cache."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("NUMBA_", "XDG_"))}
    done = subprocess.run(
        [sys.executable, "-B", "-c", SCRIPT],
        cwd=package.parent,
        env=kept | {"HOME": str(package.parent / "home")},
        capture_output=True,
        text=True,
        check=True,
    )
    answer, hits = map(int, done.stdout.split())
    # Two functions compile or none does, and the notice comes once or not at all.
    assert done.stderr.count("Compiling the simulator") == (hits == COMPILED), done.stderr
    return answer, hits


def test_the_cache_serves_until_a_callee_or_its_constant_is_edited(package):
    assert run(package) == (21, COMPILED)
    assert run(package) == (21, LOADED)
    (package / "callee.py").write_text(MODULES["callee"].replace("*", "+"))
    assert run(package) == (13, COMPILED)
    (package / "constants.py").write_text("FACTOR = 5\n")
    assert run(package) == (16, COMPILED)


# A file in a folder's place stops root too, as permissions would not.
def test_the_cache_lies_in_the_package_when_the_home_is_unwritable(package):
    (package.parent / "home").touch()
    assert [run(package), run(package)] == [(21, COMPILED), (21, LOADED)]


def test_code_runs_with_no_writable_folder(package):
    (package.parent / "home").touch()
    (package / "__pycache__").touch()
    assert run(package) == (21, COMPILED)
    assert not list(package.parent.rglob("*.nbi"))
