"""Risk measures. A new one is a file here and a line in `AnyRisk`."""

from typing import Annotated

from pydantic import Field

from .cvar import ConditionalValueAtRisk, ValueAtRisk
from .exponential import Exponential
from .gini_shortfall import GiniShortfall
from .mixed_cvar import MixedConditionalValueAtRisk
from .power import Power
from .superquantile import SecondOrderSuperquantile
from .volatility import Volatility

AnyRisk = Annotated[
    ConditionalValueAtRisk
    | ValueAtRisk
    | Volatility
    | Exponential
    | Power
    | MixedConditionalValueAtRisk
    | GiniShortfall
    | SecondOrderSuperquantile,
    Field(discriminator="kind"),
]
