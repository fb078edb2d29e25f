"""Groups and scenarios that a study on disk gives as the name of a file. Never for a browser's study."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from ..errors import InputError
from .reader import check_size

T = TypeVar("T")


def read_groups(path: str | PathLike[str]) -> dict[str, Any]:
    """The keys of a mandate that a table of groups and limits gives. Raises `InputError`."""
    from .reader.groupings import read_groupings  # A study with no file never loads the reader.

    return _read(Path(path), "groups", read_groupings)


def read_scenarios(path: str | PathLike[str]) -> list[dict[str, Any]]:
    """The `scenarios` of a scenario tree, from a table or from lines of text. Raises `InputError`."""
    from .reader import scenarios

    return _read(Path(path), "scenarios", scenarios.read_scenarios)


def with_named_files(values: Any, folder: Path) -> Any:
    """A study's JSON, with what each file says in place of its name."""
    return _with_groups(_with_scenarios(values, folder), folder)


def _read(file: Path, subject: str, parse: Callable[[bytes, str], T]) -> T:
    try:
        check_size(file.stat().st_size)
        return parse(file.read_bytes(), file.name)
    except OSError as error:
        raise InputError(f"The {subject} in {file} cannot be read: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"{file.name}: {error.message}") from None


def _with_groups(values: Any, folder: Path) -> Any:
    mandate = values.get("mandate") if isinstance(values, dict) else None
    if not isinstance(mandate, dict) or not isinstance(name := mandate.get("groups"), str):
        return values
    found, rest = read_groups(folder / name), {key: each for key, each in mandate.items() if key != "groups"}
    for key in found.keys() & rest.keys():
        raise InputError(f'Both the study and {name} give "{key}". Keep one.', f"mandate.{key}")
    return values | {"mandate": rest | found}


def _with_scenarios(values: Any, folder: Path) -> Any:
    if isinstance(values, list):
        return [_with_scenarios(each, folder) for each in values]
    if not isinstance(values, dict):
        return values
    if "kind" in values and isinstance(name := values.get("scenarios"), str):
        return values | {"scenarios": read_scenarios(folder / name)}
    return {key: _with_scenarios(each, folder) for key, each in values.items()}
