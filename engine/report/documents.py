"""A proposal as a file to send. The writers are imported when used, since their libraries load slowly."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from ..analysis.case import Case
from ..analysis.proposal import Proposal, propose
from ..data.uploads import write_whole
from ..errors import InputError, Notice
from ..study import Study, StudyLike, load_study
from .logo import MOST_BYTES, logo_of, store_logo
from .story.telling import story_of


@dataclass(frozen=True)
class Document:
    content: bytes
    notices: tuple[Notice, ...] = ()
    """About this file alone. Those about its figures are the proposal's."""


def pdf_of(proposal: Proposal) -> Document:
    from .pdf.typesetting import typeset

    return Document(*typeset(proposal, story_of(proposal), _logo(proposal.case.study)))


def workbook_of(proposal: Proposal) -> Document:
    from .workbook.binder import bind

    return Document(bind(proposal, story_of(proposal), _logo(proposal.case.study)))


def write_report(
    study: StudyLike, path: str | PathLike[str], logo: str | PathLike[str] | None = None
) -> list[str]:
    """Writes a `.pdf` or an `.xlsx`, whole or not at all, and returns the warnings.

    `logo` is an image file, to stand in for the study's own. Raises as `optimize` does.
    """
    target = Path(path)
    write = {".pdf": pdf_of, ".xlsx": workbook_of}.get(target.suffix.lower())
    if write is None:
        raise InputError(f'A report\'s name must end in .pdf or .xlsx, and "{target.name}" does not.')
    if not target.parent.is_dir():
        raise InputError(f"The report cannot be written: there is no folder {target.parent}.")
    loaded = load_study(study) if logo is None else _with_logo(load_study(study), Path(logo))
    _logo(loaded)  # Refused now, and not after a long backtest.
    proposal = propose(Case.open(loaded))
    document = write(proposal)
    _save(target, document.content)
    return list(dict.fromkeys(each.message for each in (*proposal.all_notices, *document.notices)))


def _logo(study: Study) -> bytes | None:
    return logo_of(study.present.logo) if study.present.logo else None


def _with_logo(study: Study, path: Path) -> Study:
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"The logo {path} cannot be read: {error.strerror}.") from None
    present = study.present.model_copy(update={"logo": store_logo(content)})
    return study.model_copy(update={"present": present})


def _save(path: Path, content: bytes) -> None:
    try:
        write_whole(path, content)
    except OSError as error:
        raise InputError(f"The report {path} cannot be written: {error.strerror}.") from None
