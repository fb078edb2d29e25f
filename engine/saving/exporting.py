"""A study with its data as one file, for the command and the Python API."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from ..data.entries import File, Upload
from ..data.reader import check_size
from ..data.uploads import store_upload, write_whole
from ..errors import BallastError, InputError, Notice, Rank
from ..models.result import Result
from ..store.archive import SUFFIX, Archive, is_archive, pack, unpack
from ..store.records import Figures, Settings
from ..study import Study, StudyLike, load_study
from .figures import discrepancy, figures_of, solved
from .freezing import freeze


def export_study(study: StudyLike, path: str | PathLike[str]) -> list[str]:
    """Writes the study, its data and its figures to a `.ballast` file, which `load_study` reads.

    Returns warnings, such as that the study cannot be solved. Raises `InputError`, and then writes nothing.
    """
    target = Path(path)
    if target.suffix.lower() != SUFFIX:
        raise InputError(f'The name of an exported study ends in {SUFFIX}, which "{target.name}" does not.')
    frozen = freeze(_with_uploads(load_study(study)))
    figures, warnings = _saved_figures(study), list(frozen.gaps)
    try:
        figures = figures or solved(load_study(frozen.settings), waits=True)
    except BallastError as error:
        warnings.append(f"The file has no figures, since the study cannot be solved. {error.message}")
    try:
        write_whole(target, pack(Archive(frozen.settings, frozen.contents, figures)))
    except OSError as error:
        raise InputError(f"{target} cannot be written: {error.strerror}.") from None
    return warnings


def checked(result: Result, study: StudyLike) -> Result:
    """With a warning if `study` is an exported file that holds other figures."""
    saved = _saved_figures(study)
    warning = saved and discrepancy(saved, figures_of(result))
    return (
        replace(result, notices=(Notice(warning, rank=Rank.HEADLINE), *result.notices)) if warning else result
    )


def _saved_figures(study: StudyLike) -> Figures | None:
    if not isinstance(study, str | PathLike) or not Path(study).is_file():
        return None
    content = Path(study).read_bytes()
    return unpack(content).figures if is_archive(content) else None


def _with_uploads(study: Study) -> Settings:
    """Every file becomes an upload, since its path means nothing on another computer."""
    settings, source = study.to_dict(), study.data
    data = settings["data"]
    if source.files:
        del data["files"]
        data["uploads"] = [_upload(each) for each in source.files]
    if source.rates:
        data["rates"] = [_upload(each) for each in source.rates]
    if source.holdings:
        data["holdings"] = _upload(source.holdings)
    return settings


def _upload(entry: Upload | File) -> dict[str, Any]:
    plain = entry.model_dump(mode="json", exclude_none=True, exclude={"path"})
    if isinstance(entry, Upload):
        return plain
    try:
        path = Path(entry.path)
        check_size(path.stat().st_size)
        return plain | {"hash": store_upload(path.read_bytes()), "name": entry.title}
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "that is not a path"
        raise InputError(f"{entry.path} cannot be opened: {reason.lower()}.", "data") from None
