"""Risk measures. docs/extending.md says how to add one."""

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
