"""What becomes of a holding that is not among the assets. None is ever dropped."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, Self

from pydantic import Field, model_validator

from ..errors import Fix, InputError, Notice, suggest
from ..parameters import Number, Parameters, problem
from ..wording import listing, percent
from .listings import same_names
from .market import CASH

FIELD = "mandate.matches"
_AGAIN = Fix("Match the holdings again", {FIELD: None})
Action = Literal["same", "proxy", "freeze", "sell"]


class Match(Parameters):
    action: Action = Field(title="What to do with the holding")
    asset: str | None = Field(None, title="Asset")
    price: Number | None = Field(None, gt=0, le=1e12, title="Price of the holding")

    @model_validator(mode="after")
    def _check_asset(self) -> Self:
        if self.action in ("same", "proxy") and self.asset is None:
            raise problem("Choose the asset that stands for this holding.", "asset")
        return self


@dataclass(frozen=True)
class Position:
    """One holding, as the user named it."""

    name: str
    weight: float
    """Of the whole account."""
    action: Action | None
    """`None` until the user has said."""
    asset: str | None = None
    shares: float | None = None

    def is_among(self, names: Collection[str]) -> bool:
        """By its own name, or by that of the asset that it is."""
        return self.name in names or (self.action == "same" and self.asset in names)


@dataclass(frozen=True)
class Holdings:
    positions: tuple[Position, ...] = ()
    notices: tuple[Notice, ...] = ()
    value: float | None = None
    """Of the whole account in the base currency, where a file tells."""
    currency: str | None = None
    prices: Mapping[str, float] = field(default_factory=dict)
    """By asset: those at which its counted shares are valued."""
    quoted: tuple[str, ...] = ()
    """The holdings outside the assets whose shares are valued at the source's last price."""

    def share(self, action: Action) -> float:
        return sum(each.weight for each in self.positions if each.action == action)

    def kept(self, locked: Collection[str]) -> dict[str, float]:
        """Like `weights`, for the holdings named. Others may stand for the same assets."""
        found: dict[str, float] = {}
        for each in (each for each in self.positions if each.asset and each.is_among(locked)):
            found[str(each.asset)] = found.get(str(each.asset), 0.0) + each.weight / (
                1 - self.share("freeze")
            )
        return found

    @property
    def proxy_pairs(self) -> list[str]:
        """Each holding that has a proxy, as in "Fund as MSFT"."""
        return [
            f"{each.name} as {'cash' if each.asset == CASH else each.asset}"
            for each in self.positions
            if each.action == "proxy"
        ]

    def proxy_sales(self, targets: Mapping[str, float], locked: Collection[str]) -> dict[Position, float]:
        """What must go of each holding with a proxy, which is sold only once the asset itself is gone.

        `targets` are by asset. Like the result, they are shares of the whole account.
        """
        staying, free = dict.fromkeys(targets, 0.0), dict.fromkeys(targets, 0.0)
        for each in (each for each in self.positions if each.asset in targets):
            if each.is_among(locked):
                staying[str(each.asset)] += each.weight
            elif each.action == "proxy":
                free[str(each.asset)] += each.weight
        parts = {
            name: min(max((staying[name] + free[name] - max(target, 0)) / free[name], 0), 1)
            for name, target in targets.items()
            if free[name] > 0
        }
        return {
            each: each.weight * parts.get(str(each.asset), 0.0)
            for each in self.positions
            if each.action == "proxy" and each.weight > 0 and not each.is_among(locked)
        }

    @property
    def weights(self) -> dict[str, float]:
        """What a model starts from: by asset, as shares of all that is not frozen.

        What is to be sold is cash here, so these are not the weights to score as today's portfolio.
        """
        found: dict[str, float] = {}
        for each in (each for each in self.positions if each.action != "freeze"):
            asset = CASH if each.action == "sell" else each.asset or each.name
            found[asset] = found.get(asset, 0.0) + each.weight / (1 - self.share("freeze"))
        return found


def position(name: str, weight: float, asset: str | None, matches: Mapping[str, Match]) -> Position:
    """`asset` is the one that its name suggests, if any. The user's word goes first."""
    if match := matches.get(name):
        return Position(
            name, weight, match.action, match.asset if match.action in ("same", "proxy") else None
        )
    return Position(name, weight, "same" if asset else None, asset)


def check_matches(holdings: Holdings, assets: Sequence[str], matches: Mapping[str, Match]) -> None:
    """Refuses a holding that is matched to none of the assets."""
    known = (*assets, CASH)
    for each in (each for each in holdings.positions if each.asset not in (None, *known)):
        spelt = same_names([match.asset for match in matches.values() if match.asset], assets)
        names = {name: asset for name, asset in spelt.items() if asset != name and asset in known}
        mended = {
            name: match.model_dump(exclude_none=True)
            | ({"asset": names[match.asset]} if match.asset in names else {})
            for name, match in matches.items()
        }
        fixes = [Fix(f"Use {listing(dict.fromkeys(names.values()), 3)}", {FIELD: mended})] if names else []
        message = f'{each.name} is matched to "{each.asset}", which is not among the assets.'
        raise InputError(message + suggest(str(each.asset), assets), FIELD, [*fixes, _AGAIN])


def settled(holdings: Holdings, assets: Sequence[str], where: str, more: Sequence[Fix]) -> tuple[Notice, ...]:
    """Refuses a holding that has no place. Otherwise, what the user must know about those that have."""
    positions = holdings.positions
    if strangers := [each for each in positions if each.action is None]:
        share = percent(sum(each.weight for each in strangers))
        names = [each.name for each in strangers]
        message = f"{where} {listing(names)} ({share} of the portfolio), which the assets do not include."
        doubts = "".join(f" {each.message}" for each in holdings.notices)
        raise InputError(message + suggest(names[0], assets) + doubts, FIELD, more)
    if holdings.share("freeze") >= 1 - 1e-9:
        raise InputError("The frozen holdings leave nothing to invest.", FIELD, [_AGAIN])
    return tuple(Notice(each) for each in _sentences(holdings) if each)


def _sentences(holdings: Holdings) -> list[str]:
    def named(action: Action) -> str:
        plain = (each.name for each in holdings.positions if each.action == action)
        names = listing(holdings.proxy_pairs if action == "proxy" else plain, 4)
        return names and f"{names} ({percent(holdings.share(action))} of the portfolio)"

    frozen, proxied, sold = named("freeze"), named("proxy"), named("sell")
    return [
        frozen and f"Frozen: {frozen}. Weights, limits and risk are those of the rest alone.",
        proxied and f"Modelled by proxy: {proxied}. The risk of differing from the proxy is left out.",
        sold
        and f"To be sold: {sold}. The proposal spends the proceeds, and the sale is not counted as turnover.",
    ]
