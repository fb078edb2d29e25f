"""How large a problem can be started, and what would fit."""

from dataclasses import dataclass, replace
from typing import Self

from ...errors import Fix, InputError
from ...wording import counted
from ..model import Inputs
from .settings import Settings

_MOST_HOLDINGS = {"exact": 4200, "tree": 70_000}
"""Nodes times lines. The exact objective couples them all in one dense matrix."""
_QUICK_HOLDINGS = 500
_MOST_VERTICES, _MOST_ON_A_GRID = 750, 3


@dataclass(frozen=True)
class Size:
    model: Settings
    assets: int
    available: int
    is_relative: bool
    has_cash: bool

    @classmethod
    def of(cls, model: Settings, inputs: Inputs) -> Self:
        book = inputs.book
        count = min(model.most_assets, int(book.investable[:-1].sum()))
        members = len(book.names) - 1
        return cls(model, count, members, bool(book.benchmark[:-1].any()), bool(book.investable[-1]))

    @property
    def is_quick(self) -> bool:
        return self._holdings <= _QUICK_HOLDINGS and self.assets <= 5

    def check(self) -> None:
        if self._fits:
            return
        model, ways = self.model, list[Fix]()
        for key, noun, now in (("stages", "stage", model.stages), ("cells", "cell", model.cells)):
            smaller = (count for count in range(min(now, 65) - 1, 0, -1) if self._with(**{key: count})._fits)
            ways += [Fix(f"Use {counted(each, noun)}", {f"model.{key}": each}) for each in list(smaller)[:1]]
        fewer = [count for count in range(self.assets - 1, 0, -1) if replace(self, assets=count)._fits]
        ways += [Fix(f"Use {counted(each, 'asset')}", {"model.most_assets": each}) for each in fewer[:1]]
        room = ", or for ".join(each.label.removeprefix("Use ") for each in ways)
        where = f" on a grid, which takes {_MOST_ON_A_GRID} series at most" * (model.partition == "grid")
        axes = [Fix("Use the axes", {"model.partition": "axes"})] * self._with(partition="axes")._fits
        raise InputError(
            f"{counted(self.assets, 'asset')} over {counted(model.stages, 'stage')} are too many to "
            f"plan{where}. "
            f"There is room for {room}.",
            "model.stages",
            [*axes, *ways],
        )

    def _with(self, **changes: object) -> Self:
        return replace(self, model=self.model.model_copy(update=changes))

    @property
    def _series(self) -> int:
        """What the assets leave of a benchmark is one more."""
        return self.assets + (self.is_relative and self.assets < self.available)

    @property
    def _vertices(self) -> int:
        return (
            2 * self._series + 1
            if self.model.partition == "axes"
            else int((self.model.cells + 1) ** self._series)
        )

    @property
    def _holdings(self) -> int:
        return sum(self._vertices**level for level in range(min(self.model.stages, 30))) * (
            self.assets + self.has_cash
        )

    @property
    def _fits(self) -> bool:
        is_coarse = self._vertices <= _MOST_VERTICES and (
            self.model.partition == "axes" or self._series <= _MOST_ON_A_GRID
        )
        return self.model.stages == 1 or (
            is_coarse and self._holdings <= _MOST_HOLDINGS[self.model.objective]
        )
