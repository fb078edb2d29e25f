"""Ballast as a user installs it: outside the checkout, and here without a network."""

import json
import os
import re
import shutil
import site
import subprocess
import sys
import sysconfig
import time
import urllib.request
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
LIBRARY_CALL = """
import sys
import pandas
from ballast.engine import optimize

weights = optimize("study.json").weights
assert isinstance(weights, pandas.Series), type(weights)
assert not {"engine", "dash"} & set(sys.modules), "the library must stand apart from the app"
print(weights.sum())
"""


def output_of(*command, **options):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def clean_environment():
    """Without what would lead Python or git back to the checkout, or hide a missing flush."""
    hidden = ("PYTHONPATH", "PYTHONUNBUFFERED", "GIT_", "BALLAST_")
    variables = {name: value for name, value in os.environ.items() if not name.startswith(hidden)}
    return variables | {"PYTHONUTF8": "1"}


class Installation:
    """A new environment that holds only Ballast, and borrows the libraries of the running one."""

    def __init__(self, folder, *target):
        self.folder = folder
        self.options = {"cwd": folder, "env": clean_environment() | {"BALLAST_HOME": str(folder / "home")}}
        base = folder / "environment"
        venv.create(base, symlinks=os.name != "nt")
        paths = sysconfig.get_paths("venv", vars={"base": base, "platbase": base})
        self.scripts, self.site_packages = paths["scripts"], Path(paths["purelib"])
        (self.site_packages / "libraries.pth").write_text("\n".join(site.getsitepackages()))
        offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]
        self.run("python", "-m", "pip", "install", "--ignore-installed", *offline, *target)

    def program(self, name):
        path = shutil.which(name, path=self.scripts)
        assert path, f"{name} was not installed"
        return path

    def run(self, name, *arguments):
        return output_of(self.program(name), *arguments, **self.options)

    def write_study(self, sample):
        study = {"version": 1, "data": {"sample": sample}, "model": {"kind": "worst_case"}}
        (self.folder / "study.json").write_text(json.dumps(study))


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A repository of the checkout as it stands, uncommitted changes included."""
    folder = tmp_path_factory.mktemp("source") / "project"
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".git", ".venv*", "venv", ".*_cache"))
    options = {"cwd": folder, "env": clean_environment() | {"GIT_CONFIG_GLOBAL": os.devnull}}
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    for arguments in (["init"], ["add", "."], [*author, "commit", "-m", "Snapshot"]):
        output_of("git", *arguments, **options)
    return folder


@pytest.fixture(scope="module")
def installed(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    # This builds the wheel from a source archive, and so tests that too.
    output_of(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, source, cwd=folder)
    return Installation(folder, *folder.glob("*.whl"))


def wait_for_address(server, log):
    deadline = time.monotonic() + 120
    while server.poll() is None and time.monotonic() < deadline:
        if found := re.search(rb"(http://127\.0\.0\.1:[1-9]\d*)\D", log.read_bytes()):
            return found[1].decode()
        time.sleep(0.1)
    pytest.fail(f"The server printed no address:\n{log.read_text(errors='replace')}")


@pytest.fixture
def address(installed):
    log = installed.folder / "server.log"
    command = [installed.program("ballast"), "--port", "0"]
    with log.open("wb") as output:
        server = subprocess.Popen(command, stdout=output, stderr=output, **installed.options)
    try:
        yield wait_for_address(server, log)
    finally:
        server.terminate()
        server.wait(timeout=30)


def fetch(url):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(url, timeout=60) as response:
        assert response.status == 200
        return response.read()


def test_nothing_lands_loose_in_site_packages(installed):
    names = {path.name for path in installed.site_packages.iterdir() if path.suffix != ".dist-info"}
    assert names == {"ballast", "libraries.pth"}


def test_the_package_holds_the_app_and_its_terms_but_no_tooling(installed):
    package = installed.site_packages / "ballast"
    names = {path.name for path in package.iterdir()} - {"__pycache__"}
    assert names == {"__init__.py", "app.py", "cli.py", "commands.py", "py.typed"} | {
        "assets",
        "components",
        "engine",
        "pages",
    }
    assert (package / "engine/data/samples/TERMS.md").is_file()
    assert list(installed.site_packages.glob("ballast_portfolio-*.dist-info/licenses/LICENSE"))


def test_the_command_serves_the_dashboard(address, source):
    fetch(f"{address}/health")
    assert b"/assets/style.css" in fetch(f"{address}/")
    assert fetch(f"{address}/assets/style.css") == (source / "assets/style.css").read_bytes()


@pytest.mark.parametrize("sample", ["us-stocks", "multi-asset", "us-industries"])
def test_the_command_solves_each_sample(installed, sample):
    installed.write_study(sample)
    result = json.loads(installed.run("ballast", "optimize", "study.json", "--json"))
    assert sum(result["weights"].values()) == pytest.approx(1)


def test_the_engine_is_a_library(installed):
    installed.write_study("us-stocks")
    assert float(installed.run("python", "-c", LIBRARY_CALL)) == pytest.approx(1)


def test_installing_from_git_gives_the_same_files(installed, source, tmp_path):
    def files_of(installation):
        package = installation.site_packages / "ballast"
        found = (path for path in package.rglob("*") if path.is_file() and path.suffix != ".pyc")
        return {path.relative_to(package): path.read_bytes() for path in found}

    from_git = Installation(tmp_path, f"git+{source.as_uri()}")
    assert files_of(from_git) == files_of(installed)
    assert "optimize" in from_git.run("ballast", "--help")


def test_an_editable_install_runs_the_checkout(source, tmp_path):
    editable = Installation(tmp_path, "--editable", source)
    location = editable.run("python", "-c", "import ballast.engine; print(ballast.engine.__file__)")
    assert Path(location.strip()).samefile(source / "engine/__init__.py")
    assert "optimize" in editable.run("ballast", "--help")
