"""Ambiguity sets. A new one is a file here and a line in `_LISTED`: see docs/extending.md."""

from pkgutil import resolve_name
from typing import TYPE_CHECKING, Annotated, Union

from pydantic import Field

from .region import AmbiguitySet

# As "file:Class", in the order in which a page offers them.
_LISTED = (
    "ellipsoid:Ellipsoid",
    "correlation:Correlation",
    "interval:Interval",
    "polytope:Polytope",
    "budget:Budget",
    "trusted:Trusted",
)
SETS: tuple[type[AmbiguitySet], ...] = tuple(resolve_name(f"{__name__}.{each}") for each in _LISTED)

if TYPE_CHECKING:
    AnyAmbiguity = AmbiguitySet
else:
    AnyAmbiguity = Annotated[Union[*SETS], Field(discriminator="kind")]
