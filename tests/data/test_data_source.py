import subprocess
import sys
from pathlib import Path

import pytest
from pydantic import ValidationError

from engine.data.source import DataSource

MOMENTS = {
    "assets": ["A", "B"],
    "mean": [0.1, 0.2],
    "covariance": [[1, 0], [0, 1]],
    "observations": 60,
    "periods_per_year": 1,
}


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({}, "where the data come from"),
        ({"sample": "us-stocks", "tickers": ["A"]}, "not both"),
        ({"sample": "us-stock"}, 'Did you mean "us-stocks"'),
        ({"tickers": []}, "at least one ticker"),
        ({"tickers": "AAPL"}, "as a list"),
        ({"tickers": ["aapl", "AAPL"]}, "Repeated: AAPL"),
        ({"tickers": ["A/B"]}, "not a ticker"),
        ({"uploads": ["../prices.csv"]}, "SHA-256"),
        ({"uploads": ["a" * 64 + "\n"]}, "SHA-256"),
        ({"sample": "us-stocks", "assets": []}, "at least one asset"),
        ({"sample": "us-stocks", "start": 2013}, "not a date"),
        ({"sample": "us-stocks", "start": "2021-01-01", "end": "2020-01-01"}, "after the end"),
        ({"moments": MOMENTS, "end": "2020-01-01"}, "no dates"),
        ({"moments": {**MOMENTS, "mean": [0.1]}}, "one mean for each"),
        ({"moments": {**MOMENTS, "covariance": [[1, 0], [0]]}}, "2 rows of 2"),
        ({"moments": {**MOMENTS, "covariance": [[1, 0], [0, -1]]}}, "variance of B"),
    ],
)
def test_a_bad_source_is_refused_in_words(given, words):
    with pytest.raises(ValidationError, match=words):
        DataSource.model_validate(given)


def test_a_source_survives_json():
    source = DataSource(uploads=["a" * 64, {"hash": "b" * 64, "values": "percent"}], start="2020-01-01")
    assert DataSource.model_validate_json(source.model_dump_json()) == source


def test_files_are_found_from_the_study(tmp_path):
    source = DataSource(files=["a.csv", tmp_path / "b.csv"]).relative_to(tmp_path / "study")
    assert [Path(each.path) for each in source.files] == [tmp_path / "study" / "a.csv", tmp_path / "b.csv"]


def test_slow_libraries_are_imported_only_when_needed():
    code = "import sys, engine.data.load; print({'yfinance', 'flask'} & set(sys.modules))"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=Path(__file__).parents[2], capture_output=True, check=True
    )
    assert done.stdout.strip() == b"set()"
