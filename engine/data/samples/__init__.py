"""The bundled samples. TERMS.md gives the origin and terms of each."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import MappingProxyType

import pandas as pd

from ..panel import Asset, Panel


@dataclass(frozen=True)
class Sample:
    label: str
    description: str
    caveats: tuple[str, ...]
    assets: Mapping[str, Asset]
    """Every series, those that serve only as a benchmark included."""


def _stock(full_name: str, sector: str) -> Asset:
    return Asset(full_name, sector, "USD")


def _index(full_name: str, asset_class: str, investable: bool = True) -> Asset:
    return Asset(full_name, asset_class, holds_returns=True, investable=investable)


def _industry(full_name: str) -> Asset:
    return Asset(full_name, "Equity", "USD", holds_returns=True)


_PRICE_INDEX = (
    "SP500 is a price index, without dividends, while the stocks include theirs and are all survivors. "
    "Both flatter the stocks against the index."
)

_STOCKS = {
    "AAPL": _stock("Apple", "Technology"),
    "AMD": _stock("Advanced Micro Devices", "Technology"),
    "BAC": _stock("Bank of America", "Financials"),
    "BBY": _stock("Best Buy", "Consumer discretionary"),
    "CVX": _stock("Chevron", "Energy"),
    "GE": _stock("General Electric", "Industrials"),
    "HD": _stock("Home Depot", "Consumer discretionary"),
    "JNJ": _stock("Johnson & Johnson", "Health care"),
    "JPM": _stock("JPMorgan Chase", "Financials"),
    "KO": _stock("Coca-Cola", "Consumer staples"),
    "LLY": _stock("Eli Lilly", "Health care"),
    "MRK": _stock("Merck", "Health care"),
    "MSFT": _stock("Microsoft", "Technology"),
    "PEP": _stock("PepsiCo", "Consumer staples"),
    "PFE": _stock("Pfizer", "Health care"),
    "PG": _stock("Procter & Gamble", "Consumer staples"),
    "RRC": _stock("Range Resources", "Energy"),
    "UNH": _stock("UnitedHealth", "Health care"),
    "WMT": _stock("Walmart", "Consumer staples"),
    "XOM": _stock("Exxon Mobil", "Energy"),
    "SP500": Asset("S&P 500 price index", "Index", "USD", investable=False, caveat=_PRICE_INDEX),
}

_INDICES = {
    "Global Bonds": _index("Global bonds", "Fixed income"),
    "Global IG Bonds": _index("Global investment-grade bonds", "Fixed income"),
    "US Treasuries": _index("US Treasury bonds", "Fixed income"),
    "US TIPs": _index("US inflation-linked bonds", "Fixed income"),
    "Global HY Bonds": _index("Global high-yield bonds", "Fixed income"),
    "EM USD Bonds": _index("Emerging-market bonds in dollars", "Fixed income"),
    "MSCI World USD": _index("Developed-market equities", "Equity"),
    "MSCI US": _index("US equities", "Equity"),
    "MSCI Japan": _index("Japanese equities", "Equity"),
    "MSCI Asia Ex-Japan": _index("Asian equities outside Japan", "Equity"),
    "MSCI Em ex-Asia": _index("Emerging-market equities outside Asia", "Equity"),
    "Hedge Funds": _index("Hedge funds", "Alternatives"),
    "HF Equity Hedge": _index("Equity hedge funds", "Alternatives"),
    "HF Macro/CTA": _index("Macro and managed-futures funds", "Alternatives"),
    "Commodities EX-Precious": _index("Commodities other than precious metals", "Alternatives"),
    "Commodities Precious": _index("Precious metals", "Alternatives"),
    "Money market": _index("Return on cash", "Cash", investable=False),
}

_INDUSTRIES = {
    "NoDur": _industry("Consumer non-durables"),
    "Durbl": _industry("Consumer durables"),
    "Manuf": _industry("Manufacturing"),
    "Enrgy": _industry("Energy"),
    "Chems": _industry("Chemicals"),
    "BusEq": _industry("Business equipment"),
    "Telcm": _industry("Telecoms"),
    "Utils": _industry("Utilities"),
    "Shops": _industry("Retail"),
    "Hlth": _industry("Health care"),
    "Money": _industry("Finance"),
    "Other": _industry("Other industries"),
    "T-bills": Asset("US Treasury bills", "Cash", "USD", holds_returns=True, investable=False),
}

SAMPLES: Mapping[str, Sample] = MappingProxyType(
    {
        "us-stocks": Sample(
            "20 US stocks",
            "Daily prices with dividends, 1990 to 2022. The S&P 500 can serve as a benchmark.",
            (
                "These companies all survived to 2022, so their past returns overstate what was on offer.",
                "SP500 is a price index: it leaves out the dividends that the stocks include.",
            ),
            MappingProxyType(_STOCKS),
        ),
        "multi-asset": Sample(
            "16 asset classes",
            "Monthly total returns of bonds, equities, hedge funds and commodities, December 1999 to 2026.",
            (
                "The source is given only as public index data. An index bears no trading costs.",
                "MSCI Asia Ex-Japan starts in January 2001.",
            ),
            MappingProxyType(_INDICES),
        ),
        "us-industries": Sample(
            "12 US industries",
            "Monthly returns, 1949 to 2017, from Kenneth French's data library, with the bill rate.",
            ("These are research portfolios, which bear no fees or trading costs.",),
            MappingProxyType(_INDUSTRIES),
        ),
    }
)

_REGIONS = {
    "United States": ("US Treasuries", "US TIPs", "MSCI US"),
    "Japan": ("MSCI Japan",),
    "Emerging markets and Asia": ("EM USD Bonds", "MSCI Asia Ex-Japan", "MSCI Em ex-Asia"),
}


def sample_groups(key: str | None) -> dict[str, dict[str, str]]:
    """By class, sector and region, the group of each asset."""
    if key is None:
        return {}
    assets = {name: each for name, each in SAMPLES[key].assets.items() if each.investable}
    kinds = {name: str(each.asset_class) for name, each in assets.items()}
    if key == "multi-asset":
        regions = {name: region for region, names in _REGIONS.items() for name in names}
        return {"class": kinds, "region": dict.fromkeys(assets, "Global") | regions}
    sectors = kinds if key == "us-stocks" else {name: str(each.full_name) for name, each in assets.items()}
    return {
        "class": dict.fromkeys(assets, "Equity"),
        "sector": sectors,
        "region": dict.fromkeys(assets, "United States"),
    }


@cache
def sample_panel(key: str) -> Panel:
    sample = SAMPLES[key]
    table = pd.read_csv(Path(__file__).with_name(f"{key}.csv.gz"), index_col=0, parse_dates=True)
    return Panel(table, sample.assets, f"{sample.label} (sample data, for demonstration)", vetted=True)
