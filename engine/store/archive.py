"""A study with its data as one file: a zip of `ballast.json`, and of `data/HASH` for each content."""

import hashlib
import io
import json
import zipfile
import zlib
from dataclasses import dataclass

from pydantic import BaseModel, ValidationError

from ..errors import InputError
from .records import Figures, Settings

FORMAT = 1
SUFFIX = ".ballast"
MOST_BYTES = 500_000_000
"""Of the file, and of all that it unpacks to."""
_MOST_INDEX_BYTES = 50_000_000
_MOST_CONTENTS = 20_000
_INDEX = "ballast.json"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError, OverflowError)


@dataclass(frozen=True)
class Archive:
    settings: Settings
    contents: dict[str, bytes]
    """By their SHA-256 hashes."""
    figures: Figures | None


class _Index(BaseModel):
    format: int
    study: Settings
    figures: Figures | None = None
    contents: list[str]


def is_archive(content: bytes) -> bool:
    return content.startswith(b"PK")


def pack(archive: Archive) -> bytes:
    """The same bytes for the same study. What could not be read back is not written."""
    index = _Index(
        format=FORMAT, study=archive.settings, figures=archive.figures, contents=sorted(archive.contents)
    )
    text = index.model_dump_json(indent=2).encode()
    _check_size(len(text), [len(each) for each in archive.contents.values()])
    members = {_INDEX: text} | {f"data/{digest}": archive.contents[digest] for digest in index.contents}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as file:
        for name, content in members.items():
            file.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def unpack(content: bytes) -> Archive:
    """Nothing is written anywhere, and no name in the file is taken for a path. Raises `InputError`."""
    if not is_archive(content):
        raise InputError(f"This is not a study exported by Ballast, whose files end in {SUFFIX}.")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as file:
            index = _index(file)
            members = {digest: _member(file, digest) for digest in index.contents}
            _check_size(file.getinfo(_INDEX).file_size, [each.file_size for each in members.values()])
            contents = {digest: _checked(_read(file, each), digest) for digest, each in members.items()}
    except _DAMAGE:
        raise _damaged("it is cut short or altered") from None
    return Archive(index.study, contents, index.figures)


def _index(file: zipfile.ZipFile) -> _Index:
    if _INDEX not in file.namelist():
        raise InputError(f"This is not a study exported by Ballast: it has no {_INDEX}.")
    _check_size(file.getinfo(_INDEX).file_size, [])
    values = json.loads(_read(file, file.getinfo(_INDEX)))
    # Before all else, since a newer format may be laid out in another way.
    if isinstance(values, dict) and isinstance(found := values.get("format"), int) and found > FORMAT:
        message = f"This file has format {found}, and this Ballast reads up to {FORMAT}."
        raise InputError(f"{message} Upgrade Ballast to open it.")
    try:
        return _Index.model_validate(values)
    except ValidationError:
        raise _damaged(f"its {_INDEX} is not as Ballast writes it") from None


def _member(file: zipfile.ZipFile, digest: str) -> zipfile.ZipInfo:
    try:
        return file.getinfo(f"data/{digest}")
    except KeyError:
        raise _damaged("part of its data is missing") from None


def _read(file: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # Only these two ways of packing can be stopped at the size that was declared.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) or member.flag_bits & 1:
        raise _damaged("it has been encrypted, or packed again in another way")
    with file.open(member) as opened:
        return opened.read(member.file_size + 1)


def _checked(content: bytes, digest: str) -> bytes:
    if hashlib.sha256(content).hexdigest() != digest:
        raise _damaged("its data are not those that were saved")
    return content


def _check_size(index: int, contents: list[int]) -> None:
    if index > _MOST_INDEX_BYTES or index + sum(contents) > MOST_BYTES or len(contents) > _MOST_CONTENTS:
        raise InputError(
            f"The study is too large for one file, which holds up to {MOST_BYTES / 1e6:g} MB unpacked: "
            f"{_MOST_INDEX_BYTES / 1e6:g} MB of settings, and {_MOST_CONTENTS:,} series and files."
        )


def _damaged(reason: str) -> InputError:
    return InputError(f"The file is damaged: {reason}. Export the study again.")
