"""Models. A new one is a file or folder here and a line in `AnyModel`."""

from typing import Annotated

from pydantic import Field

from .comparison.equal_weight import EqualWeight
from .comparison.fixed_mix import FixedMix
from .comparison.growth_optimal import GrowthOptimal
from .comparison.historical_cvar import HistoricalCvar
from .comparison.historical_var import HistoricalVar
from .comparison.markowitz import Markowitz
from .comparison.min_variance import MinVariance
from .comparison.probability_cvar import ProbabilityCvar
from .comparison.risk_parity import RiskParity
from .comparison.wasserstein_cvar import WassersteinCvar
from .downside.model import Downside
from .dynamic_variance.model import DynamicVariance
from .nested_spectral.model import NestedSpectral
from .scenario_tree.model import ScenarioTree
from .worst_case.model import WorstCase

AnyModel = Annotated[
    WorstCase
    | Downside
    | NestedSpectral
    | ScenarioTree
    | DynamicVariance
    | EqualWeight
    | FixedMix
    | MinVariance
    | Markowitz
    | RiskParity
    | HistoricalCvar
    | HistoricalVar
    | ProbabilityCvar
    | WassersteinCvar
    | GrowthOptimal,
    Field(discriminator="kind"),
]
