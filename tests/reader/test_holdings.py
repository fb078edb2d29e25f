import pytest

from tests.reader.writing import doubts, read, refusal, xlsx

STATEMENT = """Positions as of 2024-01-05

Account,Symbol,Description,Quantity,Price,Market Value,% of Account
One,VTI,TOTAL STOCK MARKET,10,$200.00,"$2,000.00",40%
Two,VTI,TOTAL STOCK MARKET,5,$200.00,"$1,000.00",20%
Two,TSLA,TESLA,-2,$250.00,($500.00),-10%
Two,Cash & Cash Investments,--,--,--,"$2,500.00",50%
,Account Total,--,--,--,"$5,000.00",100%

Prices are delayed.
"""


def held(content, **options):
    found = read(content, **options)
    assert found.kind == "holdings"
    assert found.table.empty
    return found.values, pytest.approx(found.holdings.to_dict())


def test_accounts_are_added_shorts_stay_negative_and_totals_are_left_out():
    assert held(STATEMENT) == ("amounts", {"VTI": 3000, "TSLA": -500, "Cash": 2500})
    assert doubts(read(STATEMENT)).startswith('The 2 accounts under "Account" are added up')


def test_another_measure_or_name_can_be_chosen():
    assert held(STATEMENT, values="weights") == ("weights", {"VTI": 0.6, "TSLA": -0.1, "Cash": 0.5})
    assert held(STATEMENT, field="Quantity", values="shares") == ("shares", {"VTI": 15, "TSLA": -2})
    assert "TESLA" in read(STATEMENT, key="Description").holdings


@pytest.mark.parametrize(
    ("content", "values", "figures"),
    [
        ("A1,0.6\nB1,0.4\n", "weights", {"A1": 0.6, "B1": 0.4}),
        ("AA,BB,CC\n0.5,0.3,0.2\n", "weights", {"AA": 0.5, "BB": 0.3, "CC": 0.2}),
        ("Ticker;Weight (%)\nT;60,5\nNA;39,5\n", "weights", {"T": 0.605, "NA": 0.395}),
        (
            xlsx({"Data": [["Ticker", "Weight %"], ["T", 0.7], ["F", 0.3]]}, "0%"),
            "weights",
            {"T": 0.7, "F": 0.3},
        ),
        ("Ticker,Shares\n7203,100\n6758,-999\n", "shares", {"7203": 100, "6758": -999}),
        ("Ticker,Shares,Price\nAA,10,2.5\nCash,7,\n", "amounts", {"AA": 25, "Cash": 7}),
        ("Ticker,Side,Value\nAA,Long,70\nBB,Short,20\n", "amounts", {"AA": 70, "BB": -20}),
        (
            "Name,Value\nTotal Bond Market,30\nGold,20\nTotal,50\n",
            "amounts",
            {"Total Bond Market": 30, "Gold": 20},
        ),
        ("Name,Value\nAA,3\nBB,2\nTotal shares,5\nCC,4\n,9\n", "amounts", {"AA": 3, "BB": 2, "CC": 4}),
        ("Symbol,Name,Value\nCASH,Pathward,3\nUSD,USD CASH,2\n", "amounts", {"CASH": 3, "Cash": 2}),
        (
            "Symbol,Bought,Value\nAA,2020-01-31,3\nBB,2020-02-29,2\nCC,2020-03-31,1\n",
            "amounts",
            {"AA": 3, "BB": 2, "CC": 1},
        ),
    ],
    ids=range(11),
)
def test_ordinary_lists(content, values, figures):
    assert held(content) == (values, figures)


def test_bare_figures_are_asked_about():
    fixes = refusal("AA,10\nBB,40\n").fixes
    assert [read("AA,10\nBB,40\n", **fix.changes).values for fix in fixes] == ["amounts", "weights", "shares"]


def test_values_in_the_base_currency_come_before_local_ones():
    content = "Name;Währung;Kurswert;Wert in EUR\nSAP;EUR;1.205,00;1.205,00\nApple;USD;900,00;820,00\n"
    assert held(content) == ("amounts", {"SAP": 1205, "Apple": 820})
    assert read(content).currencies == {"SAP": "EUR", "Apple": "EUR"}


def test_values_in_several_currencies_are_never_added():
    content = read("Symbol,Currency,Value\nBP.L,GBX,100\nCash,USD,5\nCash,EUR,7\n")
    assert content.currencies == {"BP.L": "GBp", "Cash (USD)": "USD", "Cash (EUR)": "EUR"}
    assert "currency of its line" in doubts(content)


def test_of_several_dates_the_latest_is_read():
    content = "date,ticker,weight\n2020-01-31,A,0.5\n2020-01-31,B,0.5\n2020-02-29,A,0.4\n2020-02-29,B,0.6\n"
    assert held(content) == ("weights", {"A": 0.4, "B": 0.6})
    assert "2020-02-29" in doubts(read(content))


def test_weights_that_do_not_add_up_are_pointed_out():
    assert "80.0%" in doubts(read("Ticker,Weight\nAA,50%\nBB,30%\n"))


def test_dates_that_cannot_be_read_are_not_taken_for_holdings():
    assert 'Line 2 has "week 1"' in refusal("Date,Value\nweek 1,10.5\nweek 2,10.6\n").message


def test_a_second_table_is_not_added_to_the_holdings():
    content = "Symbol,Value\nAA,10\nBB,20\n\nSector,Value\nTech,10\nOil,20\n"
    assert held(content) == ("amounts", {"AA": 10, "BB": 20})
    assert "Line 5 starts a table" in doubts(read(content))


def test_a_nominal_is_not_multiplied_by_its_price():
    assert held("Name,Nominal,Price\nBund 2030,100000,98.5\n") == ("shares", {"Bund 2030": 100000})


@pytest.mark.parametrize(
    "content",
    [
        "Name,Value\nEquities,300\nAAPL,100\nMSFT,200\nBonds,50\nTLT,50\n",
        "Name,Value\nAAPL,100\nMSFT,200\nEquities,300\nTLT,50\nFixed income,50\n",
        "Name,Value\nEquities,300\nTechnology,300\nAAPL,100\nMSFT,200\nTLT,50\nTotal,350\n",
        "Name,Quantity,Value\nCORE,,350\nAAPL,1,100\nMSFT,2,200\nTLT,3,50\n",
    ],
)
def test_subtotals_are_left_out(content):
    assert held(content) == ("amounts", {"AAPL": 100, "MSFT": 200, "TLT": 50})
    assert "adds up the lines beside it" in doubts(read(content))


@pytest.mark.parametrize(
    "content",
    [
        "Name,Value\nAAPL,50\nMSFT,30\nTLT,20\n",
        "Name,Value\nApple,50\nMicrosoft,30\nNestle,20\n",
        "Name,Value\nEquities,50\nBonds,30\nGold,20\n",
        "Name,Weight\nEquities,50\nTLT,30\nGLD,20\n",
    ],
)
def test_a_sum_by_chance_is_a_holding(content):
    assert (len(read(content).holdings), doubts(read(content))) == (3, "")
