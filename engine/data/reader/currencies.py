"""The currency that a cell or a heading states beyond doubt. Dollars, yen and crowns need their code."""

import re

_CODES = """AED ARS AUD BGN BRL CAD CHF CLP CNH CNY COP CZK DKK EGP EUR GBP HKD HUF IDR ILS INR ISK JPY
    KRW KWD MXN MYR NGN NOK NZD PEN PHP PLN QAR RON RUB SAR SEK SGD THB TRY TWD UAH USD VND ZAR"""
CODES = frozenset(_CODES.split())
HUNDREDTHS = {
    "GBp": "GBp",
    "GBX": "GBp",
    "GBx": "GBp",
    "ZAc": "ZAc",
    "ZAC": "ZAc",
    "ILA": "ILA",
    "ILs": "ILA",
}
SIGNS = {"€": "EUR", "US$": "USD", "U$": "USD", "C$": "CAD", "CA$": "CAD", "A$": "AUD", "AU$": "AUD"}
SIGNS |= {
    "HK$": "HKD",
    "NZ$": "NZD",
    "R$": "BRL",
    "₹": "INR",
    "₩": "KRW",
    "₽": "RUB",
    "₺": "TRY",
    "zł": "PLN",
}
SIGNS |= {"Kč": "CZK", "円": "JPY", "원": "KRW"}
# Before a figure these are sure. Over a column, vendors write £ for London's prices in pence too.
BESIDE_FIGURES = {"£": "GBP", "p": "GBp"}
VAGUE_SIGNS = ("$", "¥", "￥", "元", "kr", "kr.", "Fr.", "Ft", "₪")
_NAMES = {"euro": "EUR", "us dollar": "USD", "pence": "GBp", "swiss franc": "CHF", "japanese yen": "JPY"}

_ANY_CODE = re.compile(rf"\b(?:{'|'.join([*sorted(CODES), *HUNDREDTHS])})\b")
_STATED = re.compile(r"[(\[](?:in )?([^()\[\]]{1,9})[)\]]|\b(?:[Ii]n|en) (\w{3}\b|€)|(€)")


def currency_code(cell: str) -> str | None:
    """For a cell that holds a currency and nothing else."""
    if cell.upper() in CODES and cell not in HUNDREDTHS:
        return cell.upper()
    return HUNDREDTHS.get(cell) or SIGNS.get(cell) or _NAMES.get(cell.lower())


def currency_stated(text: str) -> str | None:
    """From "Fund (USD)" or "Prices in EUR". A bare code may name a rate or a hedge, so is not enough."""
    codes = {currency_code("".join(groups)) for groups in _STATED.findall(text)} - {None}
    return codes.pop() if len(codes) == 1 else None


def currency_of_field(heading: str) -> str | None:
    """From "Close USD", where the rest is known to be no asset's name."""
    codes = _ANY_CODE.findall(heading.replace("_", " "))
    return currency_code(codes[0]) if len(codes) == 1 else currency_stated(heading)


def without_currency(heading: str) -> str:
    return _ANY_CODE.sub("", heading.replace("_", " "))
