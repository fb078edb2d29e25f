"""Settings that are one number for every stage, or a list whose last number holds for the later stages."""

from typing import Any

from pydantic import BeforeValidator

from ..errors import Fix, InputError
from ..parameters import problem
from ..wording import counted


def within(least: float, most: float, whole: bool = False) -> BeforeValidator:
    def check(value: Any) -> Any:
        numbers = value if isinstance(value, list | tuple) else [value]
        for each in [] if value is None else numbers or [""]:
            if type(each) not in ((int,) if whole else (int, float)) or not least <= each <= most:
                wanted = f"a {'whole ' * whole}number from {least:,} to {most:,}"
                raise problem(f"must be {wanted}, or a list of them by stage, not {repr(each)[:40]}.")
        return value

    return BeforeValidator(check)


def by_stage(value: float | tuple[float, ...], stages: int, field: str) -> list[float]:
    values = list(value) if isinstance(value, tuple) else [value]
    if len(values) > stages:
        raise InputError(
            f"There are {len(values)} values for {counted(stages, 'stage')}.",
            field,
            [Fix(f"Keep the first {stages}", {field: values[:stages]})],
        )
    return values + values[-1:] * (stages - len(values))
