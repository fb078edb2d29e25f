"""Where Ballast keeps things on disk."""

import os
from pathlib import Path

import platformdirs

HOME_VARIABLE = "BALLAST_HOME"


def data_folder(name: str) -> Path:
    """A private folder for what cannot be made again, such as uploads."""
    return _private(_home("data") or platformdirs.user_data_path("ballast", appauthor=False), name)


def cache_folder(name: str) -> Path:
    """A private folder whose content may be deleted at any time."""
    return _private(_home("cache") or platformdirs.user_cache_path("ballast", appauthor=False), name)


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
