"""The codes of currencies, and of the hundredths in which some markets quote."""

from typing import Annotated

from pydantic import AfterValidator

from ...parameters import problem

_USUAL = (
    "USD EUR GBP CHF JPY CAD AUD NZD SEK NOK DKK HKD SGD CNY INR KRW TWD BRL MXN ZAR ILS PLN CZK HUF TRY "
    "AED SAR THB MYR IDR PHP CLP COP PEN ARS RON ISK RUB EGP NGN QAR KWD VND"
)
USUAL = tuple(_USUAL.split())
HUNDREDTHS = {
    **dict.fromkeys(("GBp", "GBX", "GBx"), "GBP"),
    **dict.fromkeys(("ZAc", "ZAr", "ZAC"), "ZAR"),
    **dict.fromkeys(("ILA", "ILa", "ILs"), "ILS"),
    **dict.fromkeys(("USd", "USc", "USX"), "USD"),
    **dict.fromkeys(("EUr", "EUc"), "EUR"),
}
QUOTED = (*USUAL[:3], "GBp", *USUAL[3:], "ZAc", "ILA")
"""The codes to offer for an asset."""


def whole(code: str) -> str:
    """Pounds for pence."""
    return HUNDREDTHS.get(code, code)


def unit(code: str) -> float:
    """What one of these is worth in the whole currency."""
    return 0.01 if code in HUNDREDTHS else 1.0


def _checked(code: str) -> str:
    # Letter case is never corrected: GBp is a hundredth of GBP.
    if code in HUNDREDTHS or (len(code) == 3 and code.isascii() and code.isalpha() and code.isupper()):
        return code
    raise problem(f'"{code[:20]}" is not a currency. Use three capitals, as in USD, or GBp for pence.')


Currency = Annotated[str, AfterValidator(_checked)]
