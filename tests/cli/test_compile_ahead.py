import subprocess
import sys

import numba
import pytest

import inoculate
from inoculate.api.options import Request
from inoculate.cli import compile_ahead
from inoculate.cli.compile_ahead import compiling_ahead, solve_toy
from inoculate.kernels.cache import expecting
from inoculate.kernels.compiled import kernel


def compile_something():
    assert numba.njit(lambda: 1)() == 1


@pytest.fixture
def helpers(monkeypatch):
    """Each is the command that was asked for, and a process that sleeps in its place."""
    started, start = [], subprocess.Popen

    def sleeper(line, **streams):
        started.append((line, start([sys.executable, "-c", "import time; time.sleep(600)"])))
        return started[-1][1]

    monkeypatch.setattr(compile_ahead.subprocess, "Popen", sleeper)
    monkeypatch.setattr(compile_ahead, "available_cores", lambda: 2)
    return started


def ahead_of(command="plan", **given):
    return compiling_ahead(command, Request.of(getattr(inoculate, command), given))


def test_one_helper_starts_at_the_first_compilation_and_ends_with_the_command(helpers):
    with ahead_of(budget=1):
        assert not helpers
        compile_something()
        compile_something()
        [(_, helper)] = helpers
        assert helper.poll() is None
    assert helper.poll() is not None


@pytest.mark.parametrize("given", [{"threads": 1}, {"time_limit": 5}])
def test_it_takes_no_core_that_was_not_offered(helpers, given):
    with ahead_of(budget=1, **given):
        compile_something()
    assert not helpers


@pytest.mark.parametrize(
    ("question", "name"),
    [
        ({}, "search.anneal._cool"),
        ({"command": "rollout"}, "rollout.certain.anneal.make_moves"),
    ],
)
def test_the_toy_reaches_the_kernel_that_takes_longest(helpers, monkeypatch, question, name):
    with ahead_of(budget=1, **question):
        compile_something()

    def reached(*_):
        raise InterruptedError

    monkeypatch.setattr(f"inoculate.solvers.{name}", reached)
    with pytest.raises(InterruptedError):
        solve_toy(*helpers[0][0][4:])


def test_the_helper_fills_the_cache_and_runs_nothing_from_the_working_folder(
    helpers, folder, monkeypatch
):
    with ahead_of(budget=1):
        compile_something()
    monkeypatch.undo()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(folder / "cache"))
    (folder / "numpy.py").write_text("raise SystemExit(3)")
    subprocess.run(helpers[0][0], check=True, cwd=folder)
    assert list(folder.glob("cache/*/_cool-*.kernel"))


def test_the_command_waits_for_the_very_file_that_holds_the_kernel(tmp_path, monkeypatch):
    def double(number):
        return 2 * number

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    awaited = []
    with expecting(double.__module__, awaited.append):
        assert kernel(double)(4) == 8
    assert awaited == list(tmp_path.glob("*/*.kernel")) != []


def test_it_waits_no_longer_once_the_helper_has_failed(tmp_path, monkeypatch):
    naps = []
    monkeypatch.setattr(compile_ahead.time, "sleep", naps.append)
    with subprocess.Popen([sys.executable, "-c", "raise SystemExit(1)"]) as helper:
        assert helper.wait() == 1
        compile_ahead._wait_for(helper, tmp_path / "never.kernel")
    assert not naps
