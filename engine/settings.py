"""The settings that come from the environment: where things are kept, and the limits on jobs."""

import os
from pathlib import Path

import platformdirs

from .errors import InputError

HOME_VARIABLE, REDIS_VARIABLE, DATABASE_VARIABLE = "BALLAST_HOME", "BALLAST_REDIS", "BALLAST_DATABASE"


def redis_url() -> str | None:
    return os.environ.get(REDIS_VARIABLE) or None


def database_url() -> str | None:
    return os.environ.get(DATABASE_VARIABLE) or None


def places() -> dict[str, str]:
    """What another process needs to find the same data."""
    return {name: os.environ.get(name, "") for name in (HOME_VARIABLE, REDIS_VARIABLE, DATABASE_VARIABLE)}


def data_folder(name: str) -> Path:
    """A private folder for what cannot be made again, such as uploads."""
    return _private(_home("data") or platformdirs.user_data_path("ballast", appauthor=False), name)


def cache_folder(name: str) -> Path:
    """A private folder whose content may be deleted at any time."""
    return _private(_home("cache") or platformdirs.user_cache_path("ballast", appauthor=False), name)


def jobs_at_once() -> int:
    return _whole_number("BALLAST_JOBS", min(os.cpu_count() or 1, 4))


def job_seconds() -> int:
    return _whole_number("BALLAST_JOB_SECONDS", 1800)


def _whole_number(variable: str, usual: int) -> int:
    text = os.environ.get(variable) or str(usual)
    if not text.isdecimal() or int(text) < 1:
        raise InputError(f'{variable} must be a whole number above zero, not "{text}".')
    return int(text)


def _home(part: str) -> Path | None:
    home = os.environ.get(HOME_VARIABLE)
    return Path(home).expanduser().absolute() / part if home else None


def _private(root: Path, name: str) -> Path:
    # Cached values are pickles, so nobody else may be able to write here.
    folder = root / name
    for each in (root, folder):
        each.mkdir(mode=0o700, parents=True, exist_ok=True)
        if each.stat().st_mode & 0o077:
            each.chmod(0o700)
    return folder
