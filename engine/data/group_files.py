"""Groups and limits from a file, for the command and the Python API."""

from os import PathLike
from pathlib import Path
from typing import Any

from ..errors import InputError
from .reader import check_size


def read_groups(path: str | PathLike[str]) -> dict[str, Any]:
    """The keys of a mandate that a table of groups and limits gives. Raises `InputError`."""
    from .reader.groupings import read_groupings  # A study with no file never loads the reader.

    file = Path(path)
    try:
        check_size(file.stat().st_size)
        return read_groupings(file.read_bytes(), file.name)
    except OSError as error:
        raise InputError(f"The groups in {file} cannot be read: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"{file.name}: {error.message}") from None


def with_groups(values: Any, folder: Path) -> Any:
    """A study's JSON, with what the file says in place of a `mandate.groups` that names one."""
    mandate = values.get("mandate") if isinstance(values, dict) else None
    if not isinstance(mandate, dict) or not isinstance(name := mandate.get("groups"), str):
        return values
    found, rest = read_groups(folder / name), {key: each for key, each in mandate.items() if key != "groups"}
    for key in found.keys() & rest.keys():
        raise InputError(f'Both the study and {name} give "{key}". Keep one.', f"mandate.{key}")
    return values | {"mandate": rest | found}
