"""Datastream's headings, which join an asset and a field: @AAPL(RI), or APPLE - TOT RETURN IND."""

import re

_FIELDS = {
    "RI": ("TOT RETURN IND", "Total return index"),
    "P": ("PRICE", "Price"),
    "PI": ("PRICE INDEX", "Index level"),
    "UP": ("UNADJUSTED PRICE", "Unadjusted price"),
    "MV": ("MARKET VALUE", "Market cap"),
    "VO": ("TURNOVER BY VOLUME", "Volume"),
    "DY": ("DIVIDEND YIELD", "Dividend yield"),
}
_CODES = {words: code for code, (words, _) in _FIELDS.items()}
_HEADING = re.compile(rf"(\S+)\(([A-Z][A-Z0-9#]{{0,7}})\)(?:~\S+)?|(.+) - ({'|'.join(_CODES)})")


def split_datatypes(names: list[str]) -> tuple[list[str], list[str]] | None:
    """Assets and fields, if there are several fields. A name without one is a price."""
    pairs = [_split(name) for name in names]
    codes = {code for _, code in pairs}
    # A lone P could be a class of shares.
    if len(codes) < 2 or not codes & (_FIELDS.keys() - {"P"}) or len(set(pairs)) < len(pairs):
        return None
    fields = [f"{_FIELDS[code][1]} ({code})" if code in _FIELDS else code for _, code in pairs]
    return [asset for asset, _ in pairs], fields


def _split(name: str) -> tuple[str, str]:
    found = _HEADING.fullmatch(name)
    return (found[1] or found[3], found[2] or _CODES[found[4]]) if found else (name, "P")
