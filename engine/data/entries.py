"""How a study names a file: by the hash of an upload, or by its path."""

import re
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, SerializeAsAny, field_validator, model_validator

from ..parameters import problem
from .currencies.codes import Currency
from .reader import ReadOptions

HASH = re.compile(r"[0-9a-f]{64}")


class _Entry(ReadOptions):
    currency: Currency | None = Field(None, title="Currency of the file")

    @property
    def options(self) -> ReadOptions:
        return ReadOptions.model_validate(self.model_dump(include=set(ReadOptions.model_fields)))

    def relative_to(self, _: Path) -> Self:
        return self


class Upload(_Entry):
    """A file kept on the server. Its hash alone may stand for it."""

    hash: str
    name: str | None = Field(None, max_length=255)

    @property
    def title(self) -> str:
        return self.name or f"Upload {self.hash[:8]}"

    @model_validator(mode="before")
    @classmethod
    def _from_hash(cls, given: Any) -> Any:
        return {"hash": given} if isinstance(given, str) else given

    @field_validator("hash")
    @classmethod
    def _check_hash(cls, given: str) -> str:
        if not HASH.fullmatch(given):
            raise problem("An upload is named by the SHA-256 hash of its content: 64 of 0–9 and a–f.")
        return given


class File(_Entry):
    """A file on this computer. Its path alone may stand for it."""

    path: str = Field(min_length=1, max_length=4096)

    @property
    def title(self) -> str:
        return Path(self.path).name

    def relative_to(self, folder: Path) -> Self:
        return self.model_copy(update={"path": str((folder / self.path).absolute())})

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, given: Any) -> Any:
        return {"path": str(given)} if isinstance(given, str | Path) else given


def _either(given: Any) -> Upload | File:
    """Chosen here, so that a fault is reported for the one kind that was meant."""
    if isinstance(given, Upload | File):
        return given
    is_upload = (
        HASH.fullmatch(given) if isinstance(given, str) else isinstance(given, dict) and "hash" in given
    )
    return (Upload if is_upload else File).model_validate(given)


Entry = Annotated[Upload | File, PlainValidator(_either), SerializeAsAny()]
