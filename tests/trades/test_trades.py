"""Trade lists: whole lots, paid for, with every holding accounted for."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest

import cli
from engine import BallastError, InputError, optimize, trades
from engine.data.uploads import store_upload
from engine.report.trades import prices_sentence, trade_rows, trades_sentence
from tests.engine.studies import changed, history, refusal, study_of, uploaded

LAST = pd.Series({"A": 37.3, "B": 412.0, "C": 9.15, "D": 1260.0})
_GROWTH = (1 + history(4)).cumprod()
PRICES = _GROWTH / _GROWTH.iloc[-1] * LAST


def toward(weights, value=100_000, lot=1, **mandate):
    study = study_of(uploaded(PRICES, "prices"), mandate, kind="fixed_mix", weights=weights)
    return study | {"trades": {"value": value, "lot": lot}}


def from_file(text, weights, **mandate):
    holdings = {"hash": store_upload(text.encode()), "name": "held.csv"}
    return changed(toward(weights, **mandate), {"data.holdings": holdings, "trades.value": None})


@pytest.mark.parametrize("seed", range(40))
def test_trades_are_whole_lots_and_never_cost_more_than_there_is(seed):
    random = np.random.default_rng(seed)
    held, target = (
        random.dirichlet(np.ones(5)) * (random.random(5) < 0.7) + [1e-3, 0, 0, 0, 0] for _ in range(2)
    )
    held, target = (
        dict(zip([*"ABCD", "Cash"], (each / each.sum()).tolist(), strict=True)) for each in (held, target)
    )
    value, lot, cost = (
        10 ** random.uniform(3, 8),
        int(random.choice([1, 10, 100])),
        float(random.choice([0, 0.01])),
    )
    found = trades(toward(target, value, lot, holdings=held, cost=cost, cash=True))
    table = found.table.drop("Cash")
    spent = table["shares"] @ LAST[table.index] + cost * table["shares"].abs() @ LAST[table.index]
    assert found.cash_left == pytest.approx(held["Cash"] * value - spent, abs=1e-9 * value)
    assert found.cash_left >= 0
    assert (table["after"] >= -1e-6 * LAST[table.index]).all()
    assert all(row["shares"] % lot == 0 or target[name] == 0 for name, row in table.iterrows())
    assert found.table["after"].sum() == pytest.approx(value - found.costs)
    assert found.distance <= 2 * lot * LAST.sum() / value


def test_a_first_purchase_is_as_near_as_any_that_can_be_paid_for():
    target = {"A": 0.3, "B": 0.3, "C": 0.1, "D": 0.3}
    found, wanted = trades(toward(target, 20_000)), 20_000 * pd.Series(target)

    def miss(shares):
        cash = 20_000 - shares @ LAST
        return np.inf if cash < 0 else float(((shares * LAST - wanted) ** 2).sum() + cash**2)

    least = min(miss(np.floor(wanted / LAST) + np.array(each)) for each in product((0, 1), repeat=4))
    assert miss(found.table["shares"][LAST.index]) == pytest.approx(least)


def test_shares_in_a_file_are_sold_to_the_last_and_the_locked_are_not():
    study = from_file(
        "Ticker,Shares\nA,1013\nB,50\nC,700", {"B": 0.4, "D": 0.6}, locked=["B"], cost=0.01, lot=10
    )
    found = trades(study)
    assert found.value == pytest.approx(1013 * 37.3 + 50 * 412 + 700 * 9.15)
    assert found.table["shares"][["A", "C", "B"]].tolist() == [-1013, -700, 10]
    whole = found.value
    kept = {"B": 50 * 412 / whole + 1e-9, "D": 1 - 50 * 412 / whole - 1e-9}
    assert trades(changed(study, {"model.weights": kept, "trades.lot": 1})).table["shares"]["B"] == 0


def test_a_holding_outside_the_assets_is_never_dropped():
    text = "Name,Market value\nA,30000\nAlpha B,10000\nFund,20000\nFarm,25000\nBond,15000"
    study = from_file(text, {"A": 0.2, "B": 0.2, "C": 0.2, "D": 0.4})
    error = refusal(study, InputError)
    assert "Alpha B, Fund, Farm and Bond (70.0% of the portfolio)" in error.message
    assert [trades(changed(study, fix.changes)).value for fix in error.fixes[:2]] == [100_000] * 2
    study["mandate"]["matches"] = {
        "Alpha B": {"action": "same", "asset": "B"},
        "Fund": {"action": "proxy", "asset": "C"},
        "Farm": {"action": "freeze"},
        "Bond": {"action": "sell"},
    }
    table = trades(study).table
    assert table["held"].sum() == pytest.approx(100_000)
    assert table["amount"][["Fund", "Farm", "Bond", "C"]].tolist() == pytest.approx([-5000, 0, -15_000, 0])
    assert (table["action"]["Farm"], table["held"]["B"]) == ("Frozen", 10_000)
    assert table["after"][["A", "B", "D"]].tolist() == pytest.approx([15_000, 15_000, 30_000], abs=1260)
    assert sum("Frozen: Farm (25.0%" in each for each in optimize(study).warnings) == 1


def test_shares_outside_the_assets_need_a_price_or_to_be_added():
    study = changed(from_file("Ticker,Shares\nA,100\nD,2\nZ,10", {"A": 1}), {"data.assets": ["A", "B"]})
    error = refusal(study, InputError)
    assert "shares of Z," in error.message
    study = changed(
        study, {**error.fixes[0].changes, "mandate.matches": {"Z": {"action": "sell", "price": 50}}}
    )
    assert trades(study).value == pytest.approx(3730 + 2520 + 500)


def test_short_positions_are_opened_and_covered():
    found = trades(toward({"A": 1.3, "C": -0.3}, holdings={"A": 1.2, "B": -0.2}, min_weight=-0.5, cost=0.002))
    assert found.table["weight_after"][["A", "B", "C"]].tolist() == pytest.approx([1.3, 0, -0.3], abs=0.005)
    assert found.cash_left >= 0


def test_without_prices_trades_are_in_money():
    study = toward({"A": 0.5, "B": 0.5}, holdings={"A": 1}, cost=0.01) | {"data": uploaded(history(2))}
    found = trades(study)
    assert found.table["shares"].isna().all()
    assert found.table["amount"][["A", "B"]].tolist() == pytest.approx([-50_500, 49_500], abs=0.2)
    assert 0 <= found.cash_left < 1
    assert "listed in money" in found.warnings[0]


def test_prices_are_in_the_base_currency_and_the_command_prints_them(tmp_path, capsys):
    rates = pd.DataFrame({"GBPUSD": 1.25 + 0 * PRICES["A"]})
    data = {"data.currency": "USD", "data.currencies": {"A": "GBp"} | dict.fromkeys("BCD", "USD")}
    study = changed(toward({"A": 1}, 1000), data | {"data.rates": uploaded(rates, "prices")["uploads"]})
    (tmp_path / "study.json").write_text(json.dumps(study))
    assert cli.main(["trades", str(tmp_path / "study.json"), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["currency"], printed["trades"][0]["shares"]) == ("USD", int(1000 / (0.373 * 1.25)))


@pytest.mark.parametrize(
    "text",
    [
        "Ticker,Shares,Market value\nA,1000,41000\nC,2000,17000",
        "Ticker,Shares,Price\nA,1000,41\nC,2000,8.5",
        "Ticker,Quantity,Price,Market value\nA,600,80,48000\nC,2000,8.5,17000\nA,400,80,32000",
    ],
)
def test_counted_shares_are_weighed_and_traded_at_one_price(text):
    assert trades(from_file(text, {"B": 1})).table["shares"][["A", "C"]].tolist() == [-1000, -2000]
    still = from_file(text, {}, max_turnover=0) | {"model": {"kind": "min_variance"}}
    assert trades(still).orders.empty


def test_a_value_that_is_not_the_file_s_is_refused_for_shares_and_told_for_values():
    with pytest.raises(InputError, match=r"set to 1,000,000, but .* worth 37,300") as caught:
        trades(changed(from_file("Ticker,Shares\nA,1000", {"B": 1}), {"trades.value": 1e6}))
    assert caught.value.fixes[0].changes == {"trades.value": None}
    scaled = trades(changed(from_file("Ticker,Value\nA,1000", {"B": 1}), {"trades.value": 1e6}))
    assert (scaled.value, "Every holding is scaled" in scaled.warnings[0]) == (1e6, True)


def test_a_fund_that_stands_for_cash_is_sold_once_the_cash_is_spent():
    like_cash = {"Fund": {"action": "proxy", "asset": "Cash"}}
    held = {"Fund": 0.5, "Cash": 0.1, "C": 0.4}
    found = trades(toward({"C": 0.8, "Cash": 0.2}, holdings=held, matches=like_cash, cash=True))
    assert found.table["after"][["Fund", "Cash"]].tolist() == pytest.approx([20_000, 0], abs=10)
    assert found.cash_left == pytest.approx(found.table["after"]["Cash"], abs=1e-6)


@pytest.mark.parametrize(("locked", "after"), [("C", [20_000, 10_000]), ("Fund", [30_000, 0])])
def test_a_lock_holds_only_the_holding_named(locked, after):
    held, matches = {"Fund": 0.3, "C": 0.1, "A": 0.6}, {"Fund": {"action": "proxy", "asset": "C"}}
    found = trades(toward({"C": 0.3, "A": 0.7}, holdings=held, matches=matches, locked=[locked]))
    assert found.table["after"][["Fund", "C"]].tolist() == pytest.approx(after, abs=10)


def test_lots_that_miss_the_target_by_far_are_told():
    assert "Whole lots are too large" in trades(toward({"B": 0.5, "D": 0.5}, lot=100)).warnings[0]


@pytest.mark.parametrize(
    ("text", "price"),
    [
        ("Ticker,Shares,Market value\nA,1000,37300\nZ,120.5,6025", None),
        ("Ticker,Shares,Price\nA,1000,37.3\nZ,120.5,50", None),
        ("Ticker,Shares\nA,1000\nZ,120.5", 50),
        ("Ticker,Market value\nA,37300\nZ,6025", 50),
    ],
)
def test_the_sale_of_an_outside_holding_has_its_shares_and_price(text, price):
    found = trades(from_file(text, {"A": 1}, matches={"Z": {"action": "sell", "price": price}}))
    assert found.table.loc["Z", ["shares", "price", "amount"]].tolist() == pytest.approx([-120.5, 50, -6025])
    assert ["Z", "Sell", "−120.5", "50.00", "−6,025"] in [row[:5] for row in trade_rows(found)]
    assert "Orders in Z use the price that was given" in str(found.warnings)
    assert "listed in money" not in str(found.warnings)


@pytest.mark.parametrize(
    ("line", "changes", "named"),
    [
        ("B,100,412", {}, ()),
        ("B,100,400", {}, ()),  # Near enough to be valued, and traded, at the data's price.
        ("B,100,200", {}, ("B",)),
        ("B,100,412", {"trades.prices": {"A": 40}}, ("A",)),
        ("Z,100,50", {"mandate.matches": {"Z": {"action": "sell"}}}, ("Z",)),
    ],
)
def test_the_date_of_the_prices_is_not_claimed_for_those_from_elsewhere(line, changes, named):
    found = trades(changed(from_file(f"Ticker,Shares,Price\nC,1000,9.15\n{line}", {"A": 1}), changes))
    but = "".join(f", except that we use a stated price for {name}" for name in named)
    assert found.priced_otherwise == named
    assert prices_sentence(found) == f" Prices are those of {PRICES.index[-1]:%Y-%m-%d}{but}."


def test_a_typed_price_is_named_although_its_holding_is_not_traded():
    study = from_file(
        "Ticker,Shares,Price\nC,1000,9.15\nB,100,412", {"B": 45_000 / 54_150, "A": 9150 / 54_150}
    )
    found = trades(changed(study, {"trades.prices": {"B": 450}}))
    assert (found.table.loc["B", "action"], found.priced_otherwise) == ("Hold", ("B",))


def test_a_typed_price_far_from_the_data_s_is_the_first_warning():
    study = changed(toward({"A": 0.5, "B": 0.5}), {"trades.prices": {"A": 373, "B": 420}})
    found = trades(study)
    assert found.warnings[0] == "A typed price is far from the data's last: A at 373 against 37.3."
    assert prices_sentence(found) == " We use stated prices throughout."
    (fix,) = found.notices[0].fixes
    assert trades(changed(study, fix.changes)).priced_otherwise == ("B",)


def test_an_outside_holding_that_the_source_has_is_sold_at_its_last_price():
    study = toward({"A": 1}, 41_200, holdings={"b": 1}, matches={"b": {"action": "sell"}})
    table = trades(changed(study, {"data.assets": ["A", "C"]})).table
    assert table.loc["b", ["shares", "price"]].tolist() == pytest.approx([-100, 412])


@pytest.mark.parametrize("proxy", ["C", "Cash"])
def test_part_of_a_holding_with_a_proxy_is_sold_in_whole_shares(proxy):
    matches = {"Fund": {"action": "proxy", "asset": proxy}}
    text = "Name,Shares,Value\nFund,100,70000\nCash,,30000"
    found = trades(from_file(text, {proxy: 0.5, "A": 0.5}, matches=matches, cash=True, cost=0.001))
    assert found.table.loc["Fund", ["shares", "price", "after"]].tolist() == pytest.approx([-29, 700, 49_700])
    assert list(found.orders.index) == ["Fund", "A"]
    assert found.cash_left == pytest.approx(found.table["after"]["Cash"])
    assert found.cash_left >= 0


def test_what_is_neither_held_nor_traded_has_no_row_in_a_list_and_keeps_its_row_in_json():
    found = trades(toward({"A": 0.5, "C": 0.49, "D": 0.01}, 10_000, holdings={"A": 0.5, "Cash": 0.5}))
    assert [row[:2] for row in trade_rows(found)[1:]] == [["C", "Buy"], ["A", "Hold"], ["Cash", ""]]
    assert trades_sentence(found).endswith("no position is taken in D.")
    assert [row["name"] for row in found.to_dict()["trades"]] == ["C", "A", "D", "Cash"]


@pytest.mark.parametrize("locked", ["a", "A"])
def test_typed_holdings_are_matched_as_those_of_a_file_are(locked):
    held = {"a": 0.3, "B US Equity": 0.4, "c": 0.2, "cash": 0.1}
    study = toward({}, holdings=held, locked=[locked], matches={"C": {"action": "sell"}})
    found = trades(study | {"model": {"kind": "worst_case"}})
    assert found.table["weight_held"][["A", "B", "c", "Cash"]].tolist() == pytest.approx([*held.values()])
    assert found.table["amount"]["A"] >= 0
    assert found.table["after"]["c"] == 0
    assert "a as A, B US Equity as B and cash as Cash" in str(found.warnings)
    floored = changed(study, {"model.weights": {"B": 1}})
    assert "A" in refusal(floored, BallastError).message


def test_outside_shares_take_the_last_price_that_the_source_has():
    study = from_file("Symbol,Quantity\nA,1000\nD,100", {"A": 1}, matches={"D": {"action": "sell"}})
    found = trades(changed(study, {"data.assets": ["A", "B"]}))
    assert found.table.loc["D", ["shares", "price"]].tolist() == pytest.approx([-100, LAST["D"]])
    assert found.value == pytest.approx(1000 * LAST["A"] + 100 * LAST["D"])
    assert "given with the holdings" not in str(found.warnings)


def test_a_sold_ticker_has_the_price_that_it_would_have_as_an_asset(yahoo):
    held = {"HSBA.L": 0.3, "brk.b": 0.2, "TLT": 0.5}

    def listed(tickers, **mandate):
        data = {"tickers": tickers, "currency": "USD"}
        return trades(study_of(data, {"holdings": held, **mandate}, kind="fixed_mix", weights={"TLT": 1}))

    sold = listed(["TLT"], matches={name: {"action": "sell"} for name in ("HSBA.L", "brk.b")})
    prices = listed(["TLT", "HSBA.L", "BRK-B"]).table["price"][["HSBA.L", "BRK-B"]].to_numpy()
    assert sold.table["shares"][["HSBA.L", "brk.b"]].tolist() == pytest.approx([-300_000, -200_000] / prices)
    assert "brk.b (Berkshire Hathaway Inc.)" in str(sold.warnings)


def test_a_round_trip_is_told_and_can_be_netted():
    study = toward({"A": 0.3, "B": 0.7}, holdings={"a": 0.6, "B": 0.4}, matches={"A": {"action": "sell"}})
    notice = next(each for each in trades(study).notices if "both sells and buys a." in each.message)
    netted = trades(changed(study, notice.fixes[0].changes))
    assert netted.orders["amount"]["A"] == pytest.approx(-30_000, abs=LAST["B"])
    assert "round trip" not in str(netted.warnings)
