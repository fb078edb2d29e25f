"""The `trades` part of a study: how weights become orders."""

from typing import Annotated

from pydantic import Field

from .parameters import Control, Flag, Number, Parameters, Whole

USUAL_VALUE = 1_000_000
_Lot = Annotated[Whole, Field(ge=1, le=10**9)]


class Dealing(Parameters):
    label = "Trades"

    value: Annotated[Number | None, Control(step=10_000, empty="Auto")] = Field(
        None,
        ge=1,
        le=1e13,
        title="Portfolio value",
        description="In the base currency, with all that is held.",
    )
    lot: _Lot = Field(1, title="Shares in a lot", description="Trades are whole multiples of it.")
    in_money: Flag = Field(
        False, title="List trades in money", description="For funds, or where prices are indices."
    )
    lots: Annotated[dict[str, _Lot], Control(hidden=True)] = Field({}, title="Lot")
    prices: Annotated[dict[str, Annotated[Number, Field(ge=1e-9, le=1e12)]], Control(hidden=True)] = Field(
        {}, title="Price"
    )

    def sentences(self, _: object) -> dict[str, str]:
        return {
            "value": f"If empty, that of the holdings file, or else {USUAL_VALUE:,}." * (self.value is None)
        }
