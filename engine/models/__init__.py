"""Models. A new one is a file or folder here and a line in `AnyModel`."""

from typing import Annotated

from pydantic import Field

from .worst_case.model import WorstCase

AnyModel = Annotated[WorstCase, Field(discriminator="kind")]
