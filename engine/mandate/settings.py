"""The rules that a portfolio must obey, as the study states them."""

from collections.abc import Collection, Mapping
from typing import Annotated, Any, Literal, Self, get_args
from unicodedata import normalize

from pydantic import Field, field_validator, model_validator

from ..data.market import CASH
from ..data.matching import Match
from ..limits import MOST_ENTRIES
from ..parameters import ByAsset, Control, Flag, Number, Parameters, Whole, problem
from ..wording import counted, listing, stated_percent

Scheme = Literal["class", "sector", "region"]
SCHEMES: tuple[Scheme, ...] = get_args(Scheme)
_HIDDEN = Control(hidden=True)
_Limit = Annotated[Number | None, Control(percent=True, step=0.01, folded=True, empty="None")]


class Mandate(Parameters):
    """What the portfolio may hold, and where it starts from."""

    label = "Mandate"

    min_weight: Annotated[Number, Control(percent=True)] = Field(
        0,
        ge=-10,
        le=1,
        title="Smallest weight",
        description="For every asset. Below zero allows short positions.",
    )
    max_weight: Annotated[Number | None, Control(percent=True, empty="No cap")] = Field(
        None, ge=0, le=10, title="Largest weight", description="For every asset but cash."
    )
    cash: Flag = Field(False, title="May hold cash", description="Cash earns the risk-free rate.")
    floors: Annotated[ByAsset, Control(percent=True)] = Field(
        {}, title="Floor", description="The smallest weight of a named asset, or of cash."
    )
    caps: Annotated[ByAsset, Control(percent=True)] = Field(
        {}, title="Cap", description="The largest weight of a named asset, or of cash."
    )
    holdings: Annotated[ByAsset, Control(percent=True)] = Field(
        {}, title="Held now", description="Today's weights, from which trades are charged."
    )
    cost: Annotated[Number, Control(percent=True, step=0.0005, folded=True)] = Field(
        0, ge=0, lt=1, title="Trading cost", description="Per unit traded."
    )
    benchmark: Annotated[ByAsset | str | None, Control(percent=True, folded=True, empty="None")] = Field(
        None, title="Benchmark", description="Risk and return are then measured against it."
    )

    tracking_only: Annotated[Flag, Control(folded=True)] = Field(
        False, title="Only for tracking error", description="Risk and return then stay absolute."
    )
    max_tracking_error: _Limit = Field(
        None, ge=0, le=100, title="Tracking error at most", description="A year, under the estimates."
    )
    max_turnover: _Limit = Field(
        None,
        ge=0,
        le=100,
        title="Turnover at most",
        description="Purchases plus sales, as a share of wealth.",
    )
    max_gross: _Limit = Field(
        None, ge=0, le=1000, title="Gross exposure at most", description="Long plus short, besides cash."
    )
    min_position: _Limit = Field(
        None,
        ge=0,
        le=1,
        title="Smallest position",
        description="An asset is held at this size, or not at all.",
    )
    max_holdings: Annotated[Whole | None, Control(folded=True, empty="Any")] = Field(
        None, ge=1, le=MOST_ENTRIES, title="Holdings at most", description="Besides cash."
    )
    locked: Annotated[tuple[str, ...], _HIDDEN] = Field((), title="Must not be sold")
    matches: Annotated[dict[str, Match], _HIDDEN] = Field({}, title="Holdings outside the assets")
    groups: Annotated[
        dict[Scheme, dict[str, Annotated[str, Field(min_length=1, max_length=200)]]], _HIDDEN
    ] = Field({}, title="Groups")
    group_floors: Annotated[dict[Scheme, ByAsset], _HIDDEN] = Field({}, title="Floor of a group")
    group_caps: Annotated[dict[Scheme, ByAsset], _HIDDEN] = Field({}, title="Cap of a group")

    @field_validator("benchmark", mode="before")
    @classmethod
    def _check_benchmark(cls, value: Any) -> Any:
        weights = isinstance(value, dict) and all(type(each) in (int, float) for each in value.values())
        if not (weights or value is None or isinstance(value, str)):
            raise problem("The benchmark must be the name of a series, or weights by name.")
        for name, weight in value.items() if weights else ():
            if not abs(weight) <= 1000:
                raise problem(f"The weight of {name} must be a finite number, such as 0.25 for 25%.", name)
        return value or None

    @model_validator(mode="after")
    def _check_tracking(self) -> Self:
        if self.tracking_only and self.max_tracking_error is None:
            raise problem("Give a limit on tracking error, or the benchmark has no use.", "tracking_only")
        return self

    @property
    def benchmark_series(self) -> str | None:
        return self.benchmark if isinstance(self.benchmark, str) else None

    def grouped(self, usual: Mapping[str, Mapping[str, str]]) -> Self:
        """With the groups that the data know, where the study gives none, and each spelt in one way."""
        spelt: dict[str, str] = {}

        def one(name: str) -> str:
            return spelt.setdefault(" ".join(normalize("NFKC", name).casefold().split()).rstrip("."), name)

        limits = {
            key: {
                scheme: {one(name): limit for name, limit in given.items()}
                for scheme, given in getattr(self, key).items()
            }
            for key in ("group_floors", "group_caps")
        }
        groups = {
            scheme: {name: one(group) for name, group in found.items()}
            for scheme in SCHEMES
            if (found := {**usual.get(scheme, {}), **self.groups.get(scheme, {})})
        }
        return self.model_copy(update={"groups": groups, **limits})

    def unsold(self, name: str) -> float:
        """The weight of a locked asset that must stay."""
        return self.holdings.get(name, 0)

    def timeless(self) -> Self:
        """For other dates than today's: what must not be sold keeps today's weight as its floor."""
        kept = {name: max(self.unsold(name), self.floors.get(name, self.min_weight)) for name in self.locked}
        return self.model_copy(update={"floors": self.floors | kept, "locked": ()})

    def without_rules(self) -> "Mandate":
        """For what is only compared or tested: the costs and the benchmark stay, and nothing is limited."""
        kept = ("cash", "cost", "benchmark", "tracking_only")
        return Mandate().model_copy(update={key: getattr(self, key) for key in kept})

    def without(self, absent: Collection[str]) -> Self:
        """A benchmark's other members make up for those that are not there. An empty group has no limits."""
        groups = {
            scheme: {name: group for name, group in found.items() if name not in absent}
            for scheme, found in self.groups.items()
        }
        limits = {
            key: {
                scheme: {
                    name: value for name, value in given.items() if name in groups.get(scheme, {}).values()
                }
                for scheme, given in getattr(self, key).items()
            }
            for key in ("group_floors", "group_caps")
        }
        rest = super().without(absent).model_copy(update={"groups": groups, **limits})
        if rest.benchmark == self.benchmark or not isinstance(rest.benchmark, dict):
            return rest
        return rest.model_copy(update={"benchmark": scaled(rest.benchmark) or {CASH: 1.0}})

    def sentences(self, _: object) -> dict[str, str]:
        weights = self.benchmark if isinstance(self.benchmark, dict) else {}
        sizes = {
            "floor": self.floors,
            "cap": self.caps,
            "holding": self.holdings,
            "benchmark weight": weights,
        }
        given = listing(counted(len(values), noun) for noun, values in sizes.items() if values)
        limits = sum(map(len, (*self.group_floors.values(), *self.group_caps.values())))
        turnover = f"Such as selling {stated_percent((self.max_turnover or 0) / 2)} and buying as much."
        return {
            "group_caps": f"Set: {counted(limits, 'limit')}." * bool(limits),
            "max_turnover": turnover * bool(self.max_turnover),
            "assets": f"Set: {given}." if given else "Floors, caps, today's holdings and benchmark weights.",
            "min_weight": "Short positions are allowed." if self.min_weight < 0 else "",
            "cost": ""
            if self.holdings or not self.cost
            else "Counts in backtests; today, once holdings are set.",
        }


class HeldMandate(Mandate):
    """With its holdings matched to the assets. Of several that stand for one asset, some may be sold."""

    kept: Annotated[dict[str, float], _HIDDEN] = Field({})
    respelt_locks: Annotated[tuple[str, ...], _HIDDEN] = Field(())
    """The study's own list of what must not be sold, as the holdings spell it, if that differs."""

    def unsold(self, name: str) -> float:
        return self.kept.get(name, 0)


def scaled(weights: Mapping[str, float]) -> dict[str, float]:
    total = sum(weights.values())
    return {name: weight / total for name, weight in weights.items()} if total > 0 else {}
