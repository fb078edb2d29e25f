"""A Parquet file as a grid, with its column names as the first rows."""

import ast

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .grid import Grid
from .limits import check_cells, check_columns, check_size


def parquet_grid(content: bytes) -> Grid:
    import pyarrow.parquet as pq

    file = pq.ParquetFile(pa.BufferReader(content))
    groups = [file.metadata.row_group(place) for place in range(file.metadata.num_row_groups)]
    check_columns(file.metadata.num_columns)
    check_cells(
        max(file.metadata.num_rows, sum(each.num_rows for each in groups)) * file.metadata.num_columns
    )
    check_size(1 + sum(each.total_byte_size for each in groups))
    # Read as dictionaries, a long text that repeats is measured before it is copied.
    words = [
        each.name
        for each in file.schema_arrow
        if pa.types.is_string(each.type)
        or pa.types.is_large_string(each.type)
        or pa.types.is_binary(each.type)
    ]
    table = pq.ParquetFile(pa.BufferReader(content), read_dictionary=words).read(use_threads=False)
    table.validate(full=True)
    check_size(1 + sum(_spelled_out(chunk) for column in table.columns for chunk in column.chunks))
    # pandas stores its index last.
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    order = sorted(range(table.num_columns), key=lambda place: table.column_names[place] not in index)
    names = [_levels(table.column_names[place]) for place in order]
    depth = max(map(len, names))
    parts, typed = [], []
    for place, levels in zip(order, names, strict=True):
        column = table.column(place)
        parts += [pa.array([""] * (depth - len(levels)) + levels, pa.string()), *_texts(column).chunks]
        numeric = (
            pa.types.is_floating(column.type)
            or pa.types.is_integer(column.type)
            or pa.types.is_decimal(column.type)
        )
        typed += [np.zeros(depth, bool), column.is_valid().to_numpy() & numeric]
    height = depth + table.num_rows
    places = np.arange(1, 1 + height * len(order), dtype=np.int32).reshape(len(order), height).T
    texts = pa.concat_arrays([pa.array([""]), *parts])
    return Grid(
        texts, np.concatenate([[False], *typed]), places, np.arange(height) + 1, np.arange(len(order)) + 1
    )


def _spelled_out(chunk: pa.Array) -> int:
    if not pa.types.is_dictionary(chunk.type):
        return 0
    return int(pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0)


def _levels(name: str) -> list[str]:
    """pandas writes a name with several levels as a tuple."""
    if name.startswith("('") and name.endswith("')"):
        return [str(level).strip() for level in ast.literal_eval(name)]
    return ["" if name.startswith("__index_level_") else name.strip()]


def _texts(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_nested(column.type):
        return pa.chunked_array([pa.repeat("", len(column))])
    if pa.types.is_timestamp(column.type) and column.type.tz:
        column = pc.local_timestamp(column)
    return pc.utf8_trim_whitespace(column.cast(pa.string()).fill_null(""))
