"""Ballast: robust portfolio optimisation. The library is `ballast.engine`; `main` is the command.

A wheel installs this file as `ballast/__init__.py`, with the rest of the checkout beside it.
"""

import os
import sys
from pathlib import Path


def _find_home() -> str:
    """The folder that holds the app: this file's own, except in an editable install, which copies it."""
    own_folder = Path(__file__).resolve().parent
    if (own_folder / "engine").is_dir():
        return str(own_folder)
    for folder in map(Path, sys.path):
        if (folder / "ballast.py").is_file() and (folder / "engine").is_dir():
            return str(folder.resolve())
    raise ImportError("The checkout that Ballast was installed from has moved. Install it again.")


# Having a path makes this module a package, so `ballast.engine` imports from a checkout too.
__path__ = [_find_home()]


def main() -> int:
    """Run the command. The app's modules import each other by their top-level names."""
    home = __path__[0]
    sys.path.insert(0, home)
    # Worker processes start a new interpreter, which must find the same modules.
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [home, os.environ.get("PYTHONPATH")]))

    import cli

    return cli.main(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
