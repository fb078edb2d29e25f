"""What the user may say about a file, in place of what the reader would conclude."""

from typing import Literal

from pydantic import Field

from ...limits import MOST_CELLS
from ...parameters import Parameters

Values = Literal["prices", "returns", "percent", "weights", "amounts", "shares"]
DateOrder = Literal["day_first", "month_first", "year_first"]
DecimalMark = Literal["point", "comma"]
Separator = Literal["tab", "semicolon", "bar", "comma", "space"]
Layout = Literal["wide", "single", "long", "transposed", "calendar", "holdings"]

LABELS: dict[Values, str] = {
    "prices": "prices",
    "returns": "returns in decimals",
    "percent": "returns in percent",
    "weights": "holdings as weights",
    "amounts": "holdings as values",
    "shares": "holdings as shares",
}
HOLDING_VALUES: tuple[Values, ...] = ("amounts", "weights", "shares")
LAYOUTS: dict[Layout, str] = {
    "wide": "a column for each asset",
    "single": "one asset",
    "long": "a row for each asset and date",
    "transposed": "a row for each asset, with dates across",
    "calendar": "years by months",
    "holdings": "a list of holdings",
}


class ReadOptions(Parameters):
    """Each is also a flag of `ballast inspect`, with its description as the help."""

    sheet: str | None = Field(None, title="Sheet", description="the sheet of a workbook, or file of a zip")
    encoding: str | None = Field(None, title="Encoding", description="the code page, such as cp1251")
    separator: Separator | None = Field(None, title="Separator", description="what stands between cells")
    layout: Layout | None = Field(None, title="Layout", description="how the table is arranged")
    table: int | None = Field(
        None, le=MOST_CELLS, title="Table", description="which of several stacked tables, from 1"
    )
    header: int | None = Field(
        None, le=MOST_CELLS, title="Names are on", description="the line that names the assets"
    )
    key: str | None = Field(None, title="Assets are named by", description="the column that names the assets")
    field: str | None = Field(None, title="Figures to use", description="the column or block to read")
    values: Values | None = Field(None, title="The numbers are", description="what the numbers are")
    dates: DateOrder | None = Field(None, title="Order of the dates", description="how to read 01/02/2020")
    decimal: DecimalMark | None = Field(None, title="Decimal mark", description="how to read 1,234")
