"""The set-up script's decisions, with its calls to other programs recorded instead of made."""

import ast
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import run

SCRIPT = Path(run.__file__)


class Machine:
    """Stands in for the programs that the script starts. A command fails if it holds a `failing` word."""

    def __init__(self):
        self.commands = []
        self.failing = set()
        self.browsers = []
        self.started = None

    def succeeds(self, *command, quiet=False):
        self.commands.append(command)
        if self.failing & set(command):
            return False
        if "venv" in command:
            shutil.rmtree(run.ENVIRONMENT, ignore_errors=True)
            Path(run.program("python")).parent.mkdir(parents=True)
            Path(run.program("python")).touch()
        return Path(run.program("python")).exists()

    def hand_over(self, command):
        self.started = command
        return 0

    def installs(self):
        return [command[-1] for command in self.commands if "pip" in command]

    def ran(self, word):
        return any(word in command for command in self.commands)


@pytest.fixture
def machine(tmp_path, monkeypatch):
    root = tmp_path / "checkout"
    root.mkdir()
    for name in ("pyproject.toml", "ballast.py", "requirements.txt", "requirements-dev.txt"):
        shutil.copy(SCRIPT.with_name(name), root)
    machine = Machine()
    monkeypatch.setattr(run, "ROOT", root)
    monkeypatch.setattr(run, "ENVIRONMENT", root / ".venv")
    monkeypatch.setattr(run, "succeeds", machine.succeeds)
    monkeypatch.setattr(run, "hand_over", machine.hand_over)
    monkeypatch.setattr(run, "installed_browsers", lambda: machine.browsers)
    monkeypatch.setenv("BALLAST_BROWSER", "")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    monkeypatch.chdir(tmp_path)
    return machine


def make_program(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch(0o755)
    return path


def test_the_first_run_installs_and_the_next_does_not(machine):
    assert run.main([]) == run.main([]) == 0
    assert machine.installs() == ["."]


def test_arguments_reach_ballast_in_the_users_folder_with_nothing_else_printed(machine, tmp_path, capsys):
    run.main(["optimize", "my study.json", "--json"])
    assert machine.started[1:] == [str(run.ROOT / "ballast.py"), "optimize", "my study.json", "--json"]
    assert Path.cwd() == tmp_path
    assert capsys.readouterr().out == ""


def test_testing_adds_the_development_requirements_once(machine):
    for arguments in ([], ["test"], [], ["lint"], ["test"]):
        run.main(arguments)
    assert machine.installs() == [".", ".[dev]"]


@pytest.mark.parametrize(
    ("changed", "installs"),
    [("requirements.txt", [".", ".[dev]"]), ("requirements-dev.txt", [".[dev]"]), ("app.py", [])],
)
def test_only_a_change_that_matters_installs_again(machine, changed, installs):
    run.main(["test"])
    (run.ROOT / changed).write_text("changed")
    run.main([])
    run.main(["test"])
    assert machine.installs()[1:] == installs


def test_a_moved_checkout_is_installed_again(machine, monkeypatch):
    run.main([])
    monkeypatch.setattr(run, "ROOT", run.ROOT.rename(run.ROOT.with_name("moved")))
    monkeypatch.setattr(run, "ENVIRONMENT", run.ROOT / ".venv")
    run.main([])
    assert machine.installs() == [".", "."]


def test_an_environment_that_lost_its_python_is_made_again(machine):
    run.main([])
    Path(run.program("python")).unlink()
    assert run.main([]) == 0
    assert machine.installs() == [".", "."]


def test_a_failed_install_is_explained_and_tried_again(machine, capsys):
    machine.failing = {"pip"}
    assert run.main([]) == 1
    assert "Check the network" in capsys.readouterr().err
    assert machine.started is None
    machine.failing = set()
    assert run.main([]) == 0
    assert machine.installs() == [".", "."]


def test_a_python_without_venv_is_told_what_to_install(machine, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "ensurepip", None)
    assert run.main([]) == 1
    assert f"apt install python3.{sys.version_info.minor}-venv" in capsys.readouterr().err


def test_an_old_python_is_told_so(monkeypatch):
    ast.parse(SCRIPT.read_text(encoding="utf-8"), feature_version=(3, 7))
    with monkeypatch.context() as patch:
        patch.setattr(sys, "version_info", (3, 10, 0))
        with pytest.raises(SystemExit, match=r"needs Python 3\.11 or later"):
            runpy.run_path(str(SCRIPT))


def test_an_interrupted_set_up_ends_without_a_traceback(machine, monkeypatch):
    def interrupt(*command, quiet=False):
        raise KeyboardInterrupt

    monkeypatch.setattr(run, "succeeds", interrupt)
    assert run.main([]) == 130


def test_the_tests_get_their_arguments_and_the_first_browser_that_starts(machine):
    machine.browsers, machine.failing = ["broken", "chrome", "edge"], {"broken"}
    run.main(["test", "-k", "frontier"])
    assert machine.started[1:] == ["-m", "pytest", *run.IN_PARALLEL, "-k", "frontier"]
    assert Path.cwd() == run.ROOT
    assert os.environ["BALLAST_BROWSER"] == "chrome"
    assert not machine.ran("playwright")


def test_missing_servers_are_named(machine, monkeypatch, capsys):
    monkeypatch.setattr(run, "server_program", lambda name: name == "initdb")
    assert run.main(["test"]) == 0
    assert "team set-up are skipped: they need Redis, on" in capsys.readouterr().err


def test_a_chosen_browser_comes_first(machine, tmp_path, monkeypatch):
    machine.browsers = ["chrome"]
    chosen = make_program(tmp_path / "mine" / "browser.exe")
    monkeypatch.setenv("BALLAST_BROWSER", str(chosen.relative_to(tmp_path)))
    run.main(["test"])
    assert os.environ["BALLAST_BROWSER"] == str(chosen)


def test_a_chosen_browser_that_is_missing_is_not_replaced(machine, monkeypatch, capsys):
    machine.browsers = ["chrome"]
    monkeypatch.setenv("BALLAST_BROWSER", "no-such-browser")
    assert run.main(["test"]) == 1
    assert "no-such-browser" in capsys.readouterr().err


def test_with_no_browser_playwright_supplies_its_own(machine):
    assert run.main(["test"]) == 0
    assert machine.ran("playwright")
    assert "BALLAST_BROWSER" not in os.environ


@pytest.mark.parametrize("step", ["playwright", run.LAUNCH_BROWSER], ids=["download", "launch"])
def test_with_no_browser_at_all_the_way_out_is_named(machine, capsys, step):
    machine.failing = {step}
    assert run.main(["test"]) == 1
    assert "Install Chromium, Chrome or Edge" in capsys.readouterr().err
    assert machine.started is None


def test_browsers_are_found_on_the_path_and_in_the_usual_places(tmp_path, monkeypatch):
    on_path = make_program(tmp_path / "bin" / ("chromium.exe" if run.WINDOWS else "chromium"))
    edge = make_program(tmp_path / "Microsoft/Edge/Application/msedge.exe")
    monkeypatch.setenv("PATH", str(on_path.parent))
    monkeypatch.setenv("PROGRAMFILES(X86)", str(tmp_path))
    found = [Path(path) for path in run.installed_browsers()]
    assert found[0] == on_path
    assert edge in found


def test_lint_runs_every_check_and_names_those_that_fail(machine, capsys):
    assert run.main(["lint"]) == 0
    machine.commands, machine.failing = [], {"format"}
    assert run.main(["lint"]) == 1
    assert machine.ran(run.program("mypy"))
    assert machine.ran(run.program("lint-imports"))
    assert "Failed: ruff format --check\n" in capsys.readouterr().err


@pytest.mark.parametrize("windows", sorted({True, run.WINDOWS}))
def test_the_commands_output_and_exit_status_are_passed_on(windows):
    command = [sys.executable, "-c", "print('solved'); raise SystemExit(3)"]
    code = f"import run; run.WINDOWS = {windows}; raise SystemExit(run.hand_over({command!r}))"
    done = subprocess.run([sys.executable, "-c", code], cwd=SCRIPT.parent, capture_output=True, check=False)
    assert (done.returncode, done.stdout.strip()) == (3, b"solved")
