"""How large a problem can be started, and which are over in a second."""

from ...errors import Fix, InputError
from ...wording import counted

_MOST_WORK, _QUICK_WORK = 3e8, 1.5e6
_MOST_DRAWS, _QUICK_DRAWS = 1e8, 4e6
_OVERHEAD = 8
"""A stage costs as much as if it had this many more assets."""


def _work(assets: int, stages: int) -> float:
    """Each stage has a dense block of loadings to factorise."""
    return float(stages * (assets + _OVERHEAD) ** 3)


def is_quick(assets: int, stages: int, paths: int | None) -> bool:
    """`paths` are those of a non-robust plan."""
    return _work(assets, stages) <= _QUICK_WORK and assets * stages * (paths or 0) <= _QUICK_DRAWS


def check(assets: int, stages: int) -> None:
    if _work(assets, stages) <= _MOST_WORK:
        return
    most_assets = int((_MOST_WORK / stages) ** (1 / 3)) - _OVERHEAD
    most_stages = int(_MOST_WORK / _work(assets, 1))
    fewer = f", or {counted(most_stages, 'stage')} with these assets" if most_stages else ""
    raise InputError(
        f"{counted(assets, 'asset')} over {counted(stages, 'stage')} are too many to plan. "
        f"The most is {counted(most_assets, 'asset')}{fewer}.",
        "model.stages" if most_stages else "data.assets",
        [Fix(f"Use {counted(most_stages, 'stage')}", {"model.stages": most_stages})] * (most_stages > 0),
    )


def check_paths(assets: int, stages: int, paths: int) -> None:
    check(assets, stages)
    if assets * stages * paths > _MOST_DRAWS:
        most = int(_MOST_DRAWS / (assets * stages))
        raise InputError(
            f"{paths:,} paths of {counted(assets, 'asset')} over {counted(stages, 'stage')} are too many "
            f"to fit on. The most is {most:,}.",
            "model.paths",
            [Fix(f"Use {most:,} paths", {"model.paths": most})],
        )
