"""Scenarios from a file, for the command and the Python API."""

from os import PathLike
from pathlib import Path
from typing import Any

from ..errors import InputError
from .reader import check_size


def read_scenarios(path: str | PathLike[str]) -> list[dict[str, Any]]:
    """The `scenarios` of a scenario tree, from a table or from lines of text. Raises `InputError`."""
    from .reader.scenarios import read_scenarios as read  # A study with no file never loads the reader.

    file = Path(path)
    try:
        check_size(file.stat().st_size)
        return read(file.read_bytes(), file.name)
    except OSError as error:
        raise InputError(f"The scenarios in {file} cannot be read: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"{file.name}: {error.message}") from None


def with_scenarios(values: Any, folder: Path) -> Any:
    """A study's JSON, with the scenarios in place of any file that it names for them."""
    if isinstance(values, list):
        return [with_scenarios(each, folder) for each in values]
    if not isinstance(values, dict):
        return values
    if "kind" in values and isinstance(name := values.get("scenarios"), str):
        return values | {"scenarios": read_scenarios(folder / name)}
    return {key: with_scenarios(each, folder) for key, each in values.items()}
