"""How large a tree can be started."""

from collections.abc import Sequence

from ...errors import Fix, InputError
from ...wording import counted

MOST_LEAVES, _MOST_CELLS, _MOST_WORK = 10_000, 600_000, 1.5e9
_QUICK_CELLS = 8_000


def fits(leaves: Sequence[int], assets: int) -> bool:
    """`leaves` counts the nodes of each stage. Every node that trades has a dense block to factorise."""
    inner = 1 + sum(leaves[:-1])
    is_small = leaves[-1] <= MOST_LEAVES and sum(leaves) * assets <= _MOST_CELLS
    return is_small and inner * assets * min(assets, 100) ** 2 <= _MOST_WORK


def is_quick(leaves: Sequence[int], assets: int) -> bool:
    return sum(leaves) * assets <= _QUICK_CELLS


def too_large(leaves: Sequence[int], assets: int, can_thin: bool) -> InputError:
    stages = len(leaves)
    shorter = next((count for count in range(stages - 1, 0, -1) if fits(leaves[:count], assets)), 0)
    thinner = next((count for count in range(100, 1, -1) if fits(_even(count, stages), assets)), 0) * can_thin
    ways = [
        *[(counted(shorter, "stage"), {"model.stages": shorter})] * bool(shorter),
        *[(f"{thinner} branches", {"model.branches": thinner})] * bool(thinner),
    ]
    size = f"{leaves[-1]:,}" if leaves[-1] < 1e9 else "over a billion"
    room = (
        f"There is room for {', or for '.join(label for label, _ in ways)}."
        if ways
        else "Use fewer of either."
    )
    return InputError(
        f"A tree with {size} leaves and {counted(assets, 'asset')} is too large. {room}",
        "model.stages",
        [Fix(f"Use {label}", changes) for label, changes in ways],
    )


def _even(branches: int, stages: int) -> list[int]:
    return [branches**stage for stage in range(1, stages + 1)]
