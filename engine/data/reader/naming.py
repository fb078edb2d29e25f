"""The name of an asset that only its file names."""

import re

from .words import Role, role_of

_EXTENSIONS = re.compile(r"(\.(csv|tsv|txt|dat|gz|zip|xlsx|xlsm|xls|ods|parquet|html?|xml))+$", re.IGNORECASE)
_BOILERPLATE = re.compile(
    r"historical[ _-]?(?:data|prices?|quotes)|price[ _-]?history|download data"
    r"|historische[ _-](?:daten|kurse)|données historiques"
    r"|datos históricos(?: del?)?|dati storici|dados históricos|historische gegevens"
    r"|dane historyczne|прошлые данные|历史数据|過去データ|과거 데이터"
    r"|^(?:daily|weekly|monthly)_(?:adjusted_)?|[ _-](?:history|daily|weekly|monthly|prices)$",
    re.IGNORECASE,
)


def asset_name(file_name: str) -> str:
    """Keeps whatever could tell two files apart, such as the "(1)" of a second download."""
    stem = _EXTENSIONS.sub("", re.split(r"[/\\]", file_name)[-1])
    name = " ".join(_BOILERPLATE.sub(" ", stem).split()).strip("_-– ")
    return name if re.search(r"[^\W\d_]|^\d{4,6}$", name) else stem or "Asset"


def can_name(heading: str, text: str) -> bool:
    """A series of "EQ" or a name of "2781" is the same in all of a vendor's files, whatever their asset."""
    return role_of(heading) != Role.NAME or not (
        text.isdigit() or (len(text) == 2 and "series" in heading.lower())
    )
