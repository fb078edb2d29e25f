"""Set Ballast up in .venv, then run, test or check it. Needs only Python 3.11 or later.

python run.py [ballast arguments]        serve the dashboard, or run another command
python run.py test [pytest arguments]    run the tests, with a browser
python run.py lint                       run ruff, mypy and import-linter
"""

# Old versions of Python 3 must be able to parse this file, to be told that they are too old.
import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(
        f"Ballast needs Python 3.11 or later, and this is {sys.version.split()[0]}. "
        "Get a newer one from https://www.python.org/downloads/ and run this command with it."
    )

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
WINDOWS = os.name == "nt"
INTERRUPTED = 130

BROWSER_COMMANDS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
    "microsoft-edge",
    "msedge",
    "chromium-headless-shell",
)
MACOS_BROWSERS = ("Chromium", "Google Chrome", "Microsoft Edge")
WINDOWS_BROWSERS = (
    "Chromium/Application/chrome.exe",
    "Google/Chrome/Application/chrome.exe",
    "Microsoft/Edge/Application/msedge.exe",
)
LAUNCH_BROWSER = """
import sys
from playwright.sync_api import sync_playwright
with sync_playwright() as playwright:
    playwright.chromium.launch(executable_path=sys.argv[1] or None, timeout=60_000).close()
"""
# Left to itself, xdist would keep the files with few tests for last, and those are the slow ones.
IN_PARALLEL = ("--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile", "--no-loadscope-reorder")
SERVERS = {"Redis": "redis-server", "PostgreSQL": "initdb"}
CHECKS = (("ruff", "check"), ("ruff", "format", "--check"), ("mypy",), ("lint-imports", "--no-logo"))


class SetupError(Exception):
    """A step of the set-up failed. The message names the way out."""


def say(message: str) -> None:
    # Standard output is kept for the command's own result, which may be JSON.
    print(message, file=sys.stderr, flush=True)


def program(name: str) -> str:
    """The path of a program in the environment."""
    return str(ENVIRONMENT / "Scripts" / f"{name}.exe" if WINDOWS else ENVIRONMENT / "bin" / name)


def succeeds(*command: str, quiet: bool = False) -> bool:
    output = subprocess.DEVNULL if quiet else sys.stderr
    try:
        return subprocess.call(command, cwd=ROOT, stdout=output, stderr=output) == 0
    except OSError:
        return False


def create_environment() -> None:
    # Debian and Ubuntu ship Python without these.
    if not all(importlib.util.find_spec(name) for name in ("venv", "ensurepip")):
        package = f"python{sys.version_info.major}.{sys.version_info.minor}-venv"
        raise SetupError(
            f"This Python cannot make virtual environments. On Debian or Ubuntu: sudo apt install {package}"
        )
    say(f"Creating {ENVIRONMENT}")
    if not succeeds(sys.executable, "-m", "venv", "--clear", str(ENVIRONMENT)):
        raise SetupError(f"Could not create {ENVIRONMENT}. Check that you may write to its folder.")


def environment_works() -> bool:
    """False if it is missing, half made, or made by a Python that is too old or has since gone."""
    return succeeds(
        program("python"), "-c", "import pip, sys; assert sys.version_info >= (3, 11)", quiet=True
    )


def fingerprint(development: bool) -> str:
    """Changes with anything that an editable install records, the checkout's place included."""
    names = ["pyproject.toml", "ballast.py", "requirements.txt"]
    if development:
        names.append("requirements-dev.txt")
    contents = [os.fsencode(ROOT), *((ROOT / name).read_bytes() for name in names)]
    return hashlib.sha256(b"\0".join(contents)).hexdigest()


def install(development: bool) -> None:
    """Bring the environment up to date. When it already is, this needs no network."""
    if not environment_works():
        create_environment()
    record = ENVIRONMENT / "ballast-installed.txt"
    if record.exists() and fingerprint(development) in record.read_text().split():
        return
    say("Installing Ballast's requirements. The first time, this takes a few minutes.")
    record.unlink(missing_ok=True)
    target = ".[dev]" if development else "."
    if not succeeds(program("python"), "-m", "pip", "install", "--disable-pip-version-check", "-qe", target):
        raise SetupError(
            "The requirements could not be installed: pip's message is above. "
            f"Check the network and try again, or delete {ENVIRONMENT} to start afresh."
        )
    # A development install serves for running too.
    record.write_text(f"{fingerprint(False)}\n{fingerprint(development)}\n")


def installed_browsers() -> list[str]:
    """Chromium, Chrome and Edge, on the PATH or where macOS and Windows keep them."""
    places = list(BROWSER_COMMANDS)
    for folder in ("/Applications", Path.home() / "Applications"):
        places += [f"{folder}/{name}.app/Contents/MacOS/{name}" for name in MACOS_BROWSERS]
    for folder in filter(None, map(os.environ.get, ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA"))):
        places += [str(Path(folder, name)) for name in WINDOWS_BROWSERS]
    return list(dict.fromkeys(filter(None, map(shutil.which, places))))


def browser_starts(path: str | None) -> bool:
    # Being there is not enough: Ubuntu's chromium-browser may be a script that only says to get the snap.
    return succeeds(program("python"), "-c", LAUNCH_BROWSER, path or "", quiet=True)


def chosen_browser(name: str) -> str:
    path = shutil.which(name)
    if path is None:
        raise SetupError(f'BALLAST_BROWSER is "{name}", which is not a program. Correct it or unset it.')
    return str(Path(path).absolute())


def find_browser() -> str | None:
    """The path of a browser for the tests, or `None` for Playwright's own, downloaded if need be."""
    if os.environ.get("BALLAST_BROWSER"):
        return chosen_browser(os.environ["BALLAST_BROWSER"])
    for path in installed_browsers():
        if browser_starts(path):
            return path
    if succeeds(program("python"), "-m", "playwright", "install", "chromium") and browser_starts(None):
        return None
    raise SetupError(
        "The tests need a browser. None here would start, and Playwright could not supply one that does. "
        "Install Chromium, Chrome or Edge (on Debian: sudo apt install chromium), "
        "or set BALLAST_BROWSER to the path of one."
    )


def server_program(name: str) -> str | None:
    """Debian keeps PostgreSQL's programs off the PATH."""
    folders = [os.environ.get("PATH", ""), *map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin")))]
    return shutil.which(name, path=os.pathsep.join(folders))


def missing_servers() -> str:
    """Why the tests of the team set-up cannot run here, or nothing if they can."""
    missing = [title for title, name in SERVERS.items() if WINDOWS or not server_program(name)]
    return bool(missing) * (
        f"The tests of the team set-up are skipped: they need {' and '.join(missing)}, on Linux or macOS. "
        "On Debian: sudo apt install redis-server postgresql"
    )


def hand_over(command: list[str]) -> int:
    """Give the terminal to `command`, which then answers Ctrl-C in its own way."""
    if not WINDOWS:
        os.execv(command[0], command)
    # Windows cannot replace a process. Ctrl-C reaches both, so wait for the other to finish.
    process = subprocess.Popen(command)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:
            continue


def run_ballast(arguments: list[str]) -> int:
    install(development=False)
    return hand_over([program("python"), str(ROOT / "ballast.py"), *arguments])


def run_tests(arguments: list[str]) -> int:
    install(development=True)
    browser = find_browser()
    if browser is None:
        os.environ.pop("BALLAST_BROWSER", None)
    else:
        os.environ["BALLAST_BROWSER"] = browser
    if missing_servers():
        say(missing_servers())
    # The tests already fill the cores, and BLAS's spare threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.chdir(ROOT)
    return hand_over([program("python"), "-m", "pytest", *IN_PARALLEL, *arguments])


def run_checks() -> int:
    """Run every check, even after one fails."""
    install(development=True)
    failed = []
    for name, *arguments in CHECKS:
        title = " ".join([name, *arguments])
        say(f"> {title}")
        if not succeeds(program(name), *arguments):
            failed.append(title)
    say(f"Failed: {', '.join(failed)}" if failed else "No findings.")
    return 1 if failed else 0


def main(arguments: list[str]) -> int:
    try:
        if arguments[:1] == ["test"]:
            return run_tests(arguments[1:])
        if arguments == ["lint"]:
            return run_checks()
        return run_ballast(arguments)
    except SetupError as error:
        say(str(error))
        return 1
    except KeyboardInterrupt:
        return INTERRUPTED


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
