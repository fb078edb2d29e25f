"""The `present` part of a study: whom it is shown to, and how."""

import re
from typing import Annotated, Literal, get_args

from pydantic import Field, field_validator

from .data.entries import HASH
from .parameters import Control, Number, Parameters, problem

Topic = Literal["proposal", "changes", "outlook", "risks", "history", "assumptions"]
TOPICS: dict[Topic, str] = dict(
    zip(
        get_args(Topic),
        (
            "The proposal",
            "What changes",
            "What to expect",
            "What could go wrong",
            "How it would have done",
            "The assumptions",
        ),
        strict=True,
    )
)
USUAL_DISCLAIMER = (
    "This document is an illustration, not an offer or a guarantee. Past and hypothetical results do "
    "not predict "
    "future returns. The value of investments can fall, and you may get back less than you invest."
)


class Presenting(Parameters):
    label = "Present"

    title: str = Field(
        "", max_length=200, title="Title", description="For the cover. A client never sees the study's name."
    )
    client: str = Field("", max_length=120, title="Client")
    firm: str = Field("", max_length=120, title="Firm")
    logo: str | None = Field(None, title="Logo", description="The hash of an uploaded image.")
    accent: str = Field("#2f68d4", title="Accent colour")
    commentary: str = Field("", max_length=4000, title="Commentary")
    disclaimer: str = Field(USUAL_DISCLAIMER, max_length=4000, title="Disclaimer")
    sections: tuple[Topic, ...] = Field(tuple(TOPICS), min_length=1, max_length=len(TOPICS), title="Sections")
    years: Annotated[Number, Control(slider=(1, 20))] = Field(5, ge=0.25, le=50, title="Years to look ahead")
    paper: Annotated[Literal["a4", "letter"], Control(options={"a4": "A4", "letter": "Letter"})] = Field(
        "a4", title="Paper"
    )

    @field_validator("accent")
    @classmethod
    def _check_accent(cls, colour: str) -> str:
        if not re.fullmatch("#[0-9a-fA-F]{6}", colour):
            raise problem("Write the colour as # and six hexadecimal digits, as in #2f68d4.")
        return colour.lower()

    @field_validator("logo")
    @classmethod
    def _check_logo(cls, digest: str | None) -> str | None:
        if digest is not None and not HASH.fullmatch(digest):
            raise problem("A logo is named by the hash of its upload. On the command line, use --logo FILE.")
        return digest
