"""Files in a study, and by themselves."""

import hashlib
import json
import subprocess
import sys
import tracemalloc
from pathlib import Path

import pytest

from app import create_app
from cli import main
from engine import InputError, inspect_file, optimize
from engine.data.load import load_market
from engine.data.source import DataSource
from engine.data.uploads import store_upload, upload_path
from tests.data.tables import fixed, market_of, notice_about, random_prices, take, upload, uploaded

PRICES = random_prices()


def bars(name, adjusted=True):
    close = PRICES[name]
    table = close.to_frame("Open").assign(
        High=close * 1.02, Low=close * 0.98, Close=close * 1.01, Volume=1000
    )
    return table.assign(**{"Adj Close": close}) if adjusted else table


def test_a_file_for_each_asset_is_one_table():
    files = [upload(bars(name).iloc[:: -1 if name == "B" else 1], f"{name}.csv") for name in "ABC"]
    assert load_market(DataSource(uploads=files)).fingerprint == market_of(PRICES).fingerprint


def test_a_name_in_two_files_is_refused():
    with pytest.raises(InputError, match="More than one file has C"):
        market_of(PRICES, random_prices(names="CD"))


def test_the_reader_s_fixes_change_the_right_file():
    source = uploaded(PRICES, "Date,Z\n01/06/2021,10.5\n03/12/2021,10.6\n")
    with pytest.raises(InputError, match="day first") as caught:
        load_market(source)
    changed = fixed(source, caught.value.fixes[0]).uploads
    assert (changed[0].dates, changed[1].dates is not None) == (None, True)


def test_a_guess_is_a_warning_and_can_be_overridden():
    source = uploaded(random_prices(9, "A", "YE").assign(A=[0.1, 1.5, -0.2] * 3))
    market = load_market(source)
    assert (market.returns["A"].iloc[1], "read as returns in decimals" in market.source) == (1.5, True)
    assert notice_about(market, "prices.csv: ").topic == "Reading"
    assert load_market(take(source, "prices.csv: ", "percent")).returns["A"].iloc[1] == pytest.approx(0.015)


def test_holdings_among_the_histories_are_offered_their_place():
    source = uploaded(PRICES, "Symbol,Weight\nA,30%\nB,70%\n")
    with pytest.raises(InputError, match="lists holdings") as caught:
        load_market(source)
    assert optimize({"data": fixed(source, caught.value.fixes[0]), "mandate": {"cost": 0.5}}).weights[
        "B"
    ] == (pytest.approx(0.7))


def test_an_upload_is_kept_under_its_hash(home):
    digest = store_upload(b"content")
    assert digest == hashlib.sha256(b"content").hexdigest()
    assert [path.read_bytes() for path in (home / "data" / "uploads").iterdir()] == [b"content"]
    with pytest.raises(InputError, match="not the hash"):
        upload_path("../content")
    with pytest.raises(InputError, match="Upload the file again"):
        load_market(DataSource(uploads=["0" * 64]))


def test_an_upload_survives_a_restart_and_no_address_serves_it(home, tmp_path):
    study = {"data": {"uploads": [digest := upload(PRICES)["hash"]]}}
    (tmp_path / "study.json").write_text(json.dumps(study))
    command = [sys.executable, str(Path(__file__).parents[2] / "cli.py"), "optimize", "study.json", "--json"]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout
    assert json.loads(printed)["weights"] == pytest.approx(optimize(study).weights.to_dict())
    client = create_app().server.test_client()
    for path in ("/uploads/", f"/uploads/{digest}", f"/assets/{digest}", "/_dash-layout", "/universe"):
        answer = client.get(path).get_data(as_text=True)
        assert str(PRICES.iloc[5, 0]) not in answer
        assert digest in path or digest not in answer


def test_a_local_file_is_read_again_when_it_changes(tmp_path):
    source = DataSource(files=["prices.csv"]).relative_to(tmp_path)
    with pytest.raises(InputError, match="cannot be opened"):
        load_market(source)
    for rows in (20, 30):
        random_prices(rows).to_csv(tmp_path / "prices.csv")
        assert len(load_market(source).returns) == rows - 1


def test_rates_and_holdings_are_found_beside_the_study(tmp_path):
    (PRICES[["A"]] / 100).set_axis(["EURUSD"], axis=1).to_csv(tmp_path / "rates.csv")
    PRICES.to_csv(tmp_path / "prices.csv")
    (tmp_path / "held.csv").write_text("Symbol,Weight\nA,30%\nB,70%\n")
    data = {
        "files": [{"path": "prices.csv", "currency": "EUR"}],
        "rates": ["rates.csv"],
        "holdings": "held.csv",
    }
    (tmp_path / "study.json").write_text(
        json.dumps({"data": data | {"currency": "USD"}, "mandate": {"cost": 0.5}})
    )
    result = optimize(tmp_path / "study.json")
    in_dollars = PRICES.mul(PRICES["A"], axis=0).pct_change()
    assert result.expected_return == pytest.approx(252 * in_dollars.mean() @ result.weights)
    assert result.trading_cost == pytest.approx(0.5 * (result.weights - [0.3, 0.7, 0]).abs().sum())


def test_500_assets_over_5000_days_load_in_little_memory():
    prices = random_prices(5001, [f"S{number}" for number in range(500)], start="2001-01-01")
    source = DataSource(uploads=[upload(prices)])
    tracemalloc.start()
    shape = load_market(source).returns.shape
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert shape == (5000, 500)
    assert peak < 250e6


@pytest.fixture
def inspected(tmp_path, capsys):
    def run(text, *flags):
        (tmp_path / "Fund.csv").write_text(text)
        return main(["inspect", str(tmp_path / "Fund.csv"), *flags]), *capsys.readouterr()

    return run


def test_inspect_gives_the_figures_as_written_with_their_faults(inspected):
    text = random_prices(5, "A").assign(A=[612, 610, 5.85, 5.87, 590]).to_csv()
    status, printed, _ = inspected(text, "--json")
    found = json.loads(printed)
    ends = {"first_date": "2021-01-04", "first": 612, "last_date": "2021-01-08", "last": 590}
    assert (status, found["kind"], found["series"]) == (0, "prices", {"A": {"n": 5, **ends}})
    assert any(
        "A moves by a factor of about 100 on 2021-01-06 and 2021-01-08" in each for each in found["warnings"]
    )
    _, table, warnings = inspected(text)
    assert all(words in table for words in ("2021-01-08", "590", "--values"))
    assert "Warning: A moves by a factor" in warnings


def test_inspect_names_the_flag_that_settles_a_doubt(inspected):
    text = "Date,A\n01/06/2021,10.5\n03/12/2021,10.6\n"
    status, _, complaint = inspected(text)
    assert (status, "--dates day_first" in complaint) == (2, True)
    assert "2021-12-03" in inspected(text, "--dates", "day_first")[1]


def test_inspect_weighs_holdings(inspected, tmp_path):
    assert "25.00%" in inspected("Symbol,Market value\nA,100\nB,300\n")[1]
    assert inspect_file(tmp_path / "Fund.csv").to_dict()["weights"] == {"A": 0.25, "B": 0.75}
    with pytest.raises(InputError, match='Did you mean "values"'):
        inspect_file(tmp_path / "Fund.csv", value="shares")


def test_a_doubt_leaves_with_its_series():
    with_yield = PRICES.assign(DGS10=PRICES["A"].to_numpy()[::-1] / 40)
    assert notice_about(market_of(with_yield, assets=["A", "DGS10"]), "look like yields")
    assert market_of(with_yield, assets=["A", "B"]).notices == ()
    files = [upload(bars("A", adjusted=False), "Z.csv"), upload(PRICES[["B", "C"]])]
    assert notice_about(load_market(DataSource(uploads=files)), "no adjusted close")
    assert load_market(DataSource(uploads=files, assets=["B", "C"])).notices == ()


def test_words_in_a_second_series_are_still_told_without_the_first():
    worded = PRICES.astype(object)
    worded.iloc[10, 0] = worded.iloc[20, 1] = "halted"
    assert notice_about(market_of(worded, assets=["B", "C"]), "Words are taken as blank")
    assert market_of(worded, assets=["C"]).notices == ()
