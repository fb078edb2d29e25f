"""Small tables for the data tests, and the steps that take them to a market."""

import numpy as np
import pandas as pd

from engine.data.load import load_market
from engine.data.source import DataSource
from engine.data.uploads import store_upload


def random_prices(rows=60, names="ABC", frequency="B", start="2021-01-04", seed=0):
    steps = np.random.default_rng(seed).normal(0, 0.01, (rows, len(names)))
    dates = pd.date_range(start, periods=rows, freq=frequency, name="Date")
    return pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), dates, list(names)).round(4)


def upload(content, name="prices.csv", **options):
    content = content.to_csv() if isinstance(content, pd.DataFrame) else content
    content = content.encode() if isinstance(content, str) else content
    return {"hash": store_upload(content), "name": name, **options}


def uploaded(*contents, **settings):
    return DataSource(uploads=[upload(content) for content in contents], **settings)


def market_of(*contents, **settings):
    return load_market(uploaded(*contents, **settings))


def notice_about(market, words):
    (notice,) = [each for each in market.notices if words in each.message]
    return notice


def take(source, words, label):
    """The source after the fix with this label, of the notice with these words."""
    (fix,) = [each for each in notice_about(load_market(source), words).fixes if label in each.label]
    return fixed(source, fix)


def fixed(source, fix):
    """The source after a fix, applied as a study applies it."""
    study = {"data": source.model_dump(mode="json", exclude_defaults=True), "mandate": {}}
    for path, value in fix.changes.items():
        *parents, key = path.split(".")
        section = study
        for parent in parents:
            section = section[parent]
        if value is None:
            section.pop(key, None)
        else:
            section[key] = value
    return DataSource.model_validate(study["data"])
