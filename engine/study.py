"""The study: the data, the mandate and the model, as validated and versioned JSON."""

import json
from collections import Counter
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationError, model_validator

from .data.named_files import with_named_files
from .data.source import DataSource
from .data.uploads import store_upload
from .dealing import Dealing
from .errors import InputError
from .estimates.estimator import Estimator
from .limits import check_limit
from .mandate import Mandate
from .models import AnyModel
from .models.worst_case.model import WorstCase
from .parameters import Control, Number, Parameters, problem
from .planning import Planning
from .presenting import Presenting
from .solve.deadline import LONGEST_TIME_LIMIT
from .store.archive import Archive, is_archive, unpack
from .stressing import Stressing
from .tuning import Tune
from .validation import explain
from .walk_forward import WalkForward

VERSION = 1
_LONGEST_JSON = 300_000_000


class Study(Parameters):
    """Everything that decides a result. Make one with `load_study`."""

    version: Literal[1] = 1
    name: Annotated[str, Control(folded=True)] = Field(
        "Untitled study", max_length=200, title="Name of the study"
    )
    data: DataSource
    risk_free: Annotated[Number, Control(percent=True, step=0.0025, folded=True)] = Field(
        0, gt=-1, lt=1, title="Risk-free rate", description="What cash earns in a year."
    )
    estimates: Estimator = Estimator()
    mandate: Mandate = Mandate()
    model: AnyModel = Field(WorstCase(), title="Strategy")
    plan: Planning = Planning()
    tune: Tune = Tune()
    stress: Stressing = Stressing()
    backtest: WalkForward = WalkForward()
    trades: Dealing = Dealing()
    present: Presenting = Presenting()
    time_limit: Annotated[Number, Control(step=10, folded=True)] = Field(
        60, gt=0, le=LONGEST_TIME_LIMIT, title="Time limit in seconds", description="For each solve."
    )

    @model_validator(mode="before")
    @classmethod
    def _check_version(cls, values: Any) -> Any:
        """Runs before the check of keys, since a newer format would have keys unknown here."""
        version = values.get("version", VERSION) if isinstance(values, dict) else VERSION
        if type(version) is not int or version < 1:
            raise problem(f"The version must be the whole number {VERSION}, not {version!r}.", "version")
        if version > VERSION:
            message = f"This study has format version {version}, and this Ballast reads up to {VERSION}."
            raise problem(f"{message} Upgrade Ballast to open it.", "version")
        return values

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values, which `load_study` reads back."""
        return self.model_dump(mode="json", exclude_none=True)


StudyLike = Study | Mapping[str, Any] | str | PathLike[str]


def load_study(source: StudyLike) -> Study:
    """A study from the path of a JSON or `.ballast` file, or from a dictionary. Raises `InputError`."""
    if isinstance(source, Study):
        return source
    if isinstance(source, Mapping):
        return _validated(dict(source))
    path = Path(source)
    if is_archive(content := _read(path)):
        return study_in(unpack(content))
    study = _validated(with_named_files(parse_json(content), path.parent))
    return study.model_copy(update={"data": study.data.relative_to(path.parent)})


def study_in(archive: Archive) -> Study:
    """The study of an exported file, with its data put where the study will look for them."""
    study = _validated(archive.settings)
    if study.data.names_a_path:
        raise InputError(
            "An exported study holds its own data, but this one names a file by its path.", "data"
        )
    for content in archive.contents.values():
        store_upload(content)
    return study


def parse_json(text: str | bytes) -> Any:
    check_limit("The study", len(text), "characters", _LONGEST_JSON)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"The study is not valid JSON at {place}: {error.msg}.") from None
    except (ValueError, RecursionError):
        raise InputError("The study is not JSON text. Save it as UTF-8.") from None


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"The study {path} cannot be read: {error.strerror}.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise InputError(f'The study gives "{key}" twice in one place. Keep one.')
    return dict(pairs)


def _validated(values: Any) -> Study:
    try:
        return Study.model_validate(values)
    except ValidationError as error:
        raise explain(error, Study) from None
