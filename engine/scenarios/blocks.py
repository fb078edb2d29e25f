"""The block bootstrap, which keeps runs of calm and of storm together."""

import numpy as np

from ..arrays import Indices


def block_length(rows: int) -> int:
    return max(round(rows ** (1 / 3)), 1)


def resampled_rows(rows: int, length: int, paths: int, random: np.random.Generator) -> Indices:
    """Row numbers by path. Blocks wrap around the end, so that every row is as likely as any other."""
    block = block_length(rows)
    starts = random.integers(rows, size=(paths, -(-length // block), 1))
    return np.asarray((starts + np.arange(block)).reshape(paths, -1)[:, :length] % rows, dtype=np.intp)
