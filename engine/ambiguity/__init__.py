"""Ambiguity sets. A new one is a file here and a line in `AnyAmbiguity`."""

from typing import Annotated

from pydantic import Field

from .budget import Budget
from .correlation import Correlation
from .ellipsoid import Ellipsoid
from .interval import Interval
from .polytope import Polytope
from .trusted import Trusted

AnyAmbiguity = Annotated[
    Ellipsoid | Correlation | Interval | Polytope | Budget | Trusted, Field(discriminator="kind")
]
