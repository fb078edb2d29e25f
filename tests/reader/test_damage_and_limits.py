import gzip
import io
import random
import struct
import tracemalloc
import zipfile

import numpy as np
import pytest
import xlsxwriter

from engine.data.reader import MOST_BYTES, ReadError, check_size, limits
from engine.errors import InputError
from tests.reader.test_holdings import STATEMENT
from tests.reader.test_layouts import FACT_SHEET
from tests.reader.test_mixed_forms import Writer
from tests.reader.writing import ods, parquet, random_prices, read, refusal, rows_of, xls, xlsx, zipped

PRICES = random_prices()
SETTINGS = (
    *({"layout": each} for each in ("wide", "single", "long", "transposed", "calendar", "holdings")),
    *({"values": each} for each in ("prices", "percent", "weights", "shares")),
    *({"separator": "space"}, {"separator": "comma"}, {"decimal": "comma"}, {"dates": "year_first"}),
    *(
        {"header": 1},
        {"header": 2},
        {"table": 2},
        {"key": "Ticker"},
        {"field": "Open"},
        {"encoding": "cp932"},
    ),
)
SPLINTERS = (
    *(bytes([each]) for each in b'0159,;.-"\n\t e%(\xff\0'),
    b"",
    b"1e999",
    b"\n\n",
    b"Date",
    "²".encode(),
)


def damaged(content, generator):
    if content.startswith(b"PK") and generator.random() < 0.7:
        # Damage within a sound archive gets past its checksums.
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        largest = max(members, key=lambda name: len(members[name]))
        return zipped(members | {largest: damaged(members[largest], generator)})
    content = bytearray(content[: generator.choice([None, None, None, 40, 150, 600])])
    for _ in range(generator.randint(0, 4)):
        start = generator.randrange(min(len(content), generator.choice([200, 10**6])) + 1)
        content[start : start + generator.choice([0, 1, 1, 1, 30])] = generator.choice(SPLINTERS)
    return bytes(content)


def outcomes(seed, attempts=10):
    generator, writer = random.Random(seed), Writer(seed)
    sound = [STATEMENT.encode(), FACT_SHEET.encode(), *[writer.content(writer.rows(writer.table()))] * 4]
    for _ in range(attempts):
        options = generator.choice(SETTINGS) if generator.random() < 0.4 else {}
        try:
            yield read(damaged(generator.choice(sound), generator), **options)
        except ReadError as error:
            yield error


@pytest.mark.filterwarnings("error")
def test_damaged_files_give_figures_or_the_readers_own_error():
    found = [outcome for seed in range(80) for outcome in outcomes(seed)]
    contents = [each for each in found if not isinstance(each, ReadError)]
    # Every refusal comes from a step that names its cause, and none from the last resort.
    assert all(isinstance(each.__cause__, InputError) for each in found if isinstance(each, ReadError))
    assert 100 < len(contents) < len(found) - 100
    for content in contents:
        figures = content.table if content.holdings is None else content.holdings.to_frame()
        assert figures.count().all()
        assert not np.isinf(figures.to_numpy()).any()
        assert figures.index.is_unique
        assert figures.columns.is_unique


def far_corner():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "Date")
        sheet.write("XFD1048576", 1)
    return buffer.getvalue()


def overstated_zip():
    content = bytearray(zipped({"prices.csv": PRICES.to_csv()}))
    struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, MOST_BYTES + 1)
    return bytes(content)


@pytest.mark.parametrize(
    "write",
    [
        far_corner,
        overstated_zip,
        lambda: ods({"Data": [[1.5] * 50]}, ' table:number-rows-repeated="1000000"'),
        lambda: ods({"Data": [["long" * 1000]]}, ' table:number-rows-repeated="1000000"'),
        lambda: xlsx({"Data": [["long" * 8000] * 100] * 100}),
        lambda: (
            gzip.compress(bytes(1_000_000), mtime=0) * 400
            + gzip.compress(b"")[:-4]
            + struct.pack("<I", MOST_BYTES + 1)
        ),
        lambda: b"1," * 10_000 + b"\n" + b"1,2\n" * 10_000,
    ],
)
def test_small_files_that_would_fill_memory_are_refused_before_they_do(write):
    content = write()
    tracemalloc.start()
    message = refusal(content).message
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "over the limit" in message
    assert peak < 30e6


@pytest.mark.parametrize(
    "content",
    [
        PRICES.to_csv(),
        parquet(rows_of(PRICES)),
        *(write({"Data": rows_of(PRICES)}) for write in (xlsx, xls, ods)),
    ],
    ids=["csv", "parquet", "xlsx", "xls", "ods"],
)
@pytest.mark.parametrize(("limit", "enough", "too_few"), [("MOST_CELLS", 130, 100), ("MOST_SERIES", 3, 2)])
def test_limits_hold_in_every_container(monkeypatch, content, limit, enough, too_few):
    monkeypatch.setattr(limits, limit, enough)
    assert read(content).table.shape == PRICES.shape
    monkeypatch.setattr(limits, limit, too_few)
    assert "over the limit" in refusal(content).message


def test_a_long_table_is_measured_as_the_panel_that_it_would_become(monkeypatch):
    rows = (f"{day:%Y-%m-%d},S{number // 2},10.5" for number, day in enumerate(random_prices(200).index))
    monkeypatch.setattr(limits, "MOST_CELLS", 1000)
    assert "20,000 cells" in refusal("\n".join(["Date,Ticker,Close", *rows])).message


def test_a_gzip_file_that_understates_its_size_is_still_bounded(monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", 1000)
    assert "over the limit" in refusal(gzip.compress(b"1" * 5000) + gzip.compress(b"1")).message


def test_the_size_of_a_file_can_be_checked_before_it_is_loaded():
    with pytest.raises(InputError, match="300 MB"):
        check_size(MOST_BYTES + 1)
