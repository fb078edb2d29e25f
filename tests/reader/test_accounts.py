"""A statement that is read as one portfolio says what that leaves out."""

import pytest

from engine import inspect_file, optimize, trades
from engine.report.story.telling import story_of
from tests.reader.writing import doubts, read
from tests.report.reading import proposal_of

HEADINGS = (
    "Account|Account Number|Account #|Acct No.|A/C|Account Name/Number|ClientAccountID|Sub-account|Portfolio|"
    "Portfolio Code|Client|Household|Account type|Investor|Wrapper|"
    "Depotnummer|Numéro de compte|Cuenta|口座|계좌|Номер счёта"
)


@pytest.mark.parametrize("heading", HEADINGS.split("|"))
@pytest.mark.parametrize(
    "accounts",
    [("North", "South", "East"), ("10023", "10024", "20025"), ("101", "102", "103"), ("Z", "B", "C")],
)
def test_accounts_in_a_column_are_counted_and_not_named(heading, accounts):
    rows = (f"{each},{name},100\n" for each, name in zip(accounts, ("AA", "BB", "CC"), strict=True))
    found = read(f"{heading},Symbol,Value\n{''.join(rows)}Total,,300\n")
    assert found.holdings.to_dict() == {"AA": 100, "BB": 100, "CC": 100}
    assert doubts(found).startswith(f'The 3 accounts under "{heading}" are added up as one portfolio.')
    assert accounts[0] not in doubts(found)


@pytest.mark.parametrize(
    "content",
    [
        "Individual ...123\nSymbol,Value\nAA,10\nBB,25\n\nRoth IRA ...456\nSymbol,Value\nCC,40\n",
        "Symbol,Value\nAccount: North\nAA,10\nBB,25\nAccount: South\nCC,40\n",
        "Account,12345678\nSymbol,Value\nAA,10\nBB,25\nAccount,87654321\nSymbol,Value\nCC,40\n",
        "Symbol,Value\nNorth\nAA,10\nBB,25\nAccount Total,35\nSouth\nCC,40\nAccount Total,40\n",
        "Symbol,Value\nAccount: A\nJoint account\nAA,10\nBB,25\nAccount: B\nJoint account\nCC,40\n",
        "Symbol,Value\nISA\nAA,10\nBB,25\nSIPP\nCC,40\n",
        "Account,Symbol,Value\nNorth,AA,10\n,BB,25\nSouth,CC,40\n",
        "Account,Symbol,Value\nNorth,,\n,AA,10\n,BB,25\nSouth,,\n,CC,40\n",
        "Account,Product held,Value\nNorth,AA,10\nNorth,BB,25\nSouth,CC,40\n",
        "Held in,Symbol,Value\nISA,AA,10\nISA,BB,25\nSIPP,CC,40\n",
        "Name,Symbol,Value\nClient 1,AA,10\nClient 1,BB,25\nClient 2,CC,40\n",
        "Symbol,Roth,Brokerage,Total value\nAA,10,0,10\nBB,5,20,25\nCC,0,40,40\n",
    ],
)
def test_two_accounts_in_any_layout(content):
    assert read(content).holdings.to_dict() == {"AA": 10, "BB": 25, "CC": 40}
    assert doubts(read(content)).startswith("The 2 accounts")


@pytest.mark.parametrize(
    "content",
    [
        "Account,Symbol,Value,% of Account\nOne,AA,10,20%\nOne,BB,40,80%\n,Account Total,50,100%\n",
        "Account 12-3\nSymbol,Value\nAA,10\nAccount 12-3 (continued)\nSymbol,Value\nBB,40\n",
        "Symbol,Value\nEquities\nAA,10\nInvestment trusts\nBB,40\nCash account\nCash,5\nCash,2\n",
        "Symbol,Account type,Value\nAA,Cash,10\nBB,Margin,40\n",
        "Symbol,Weight,Portfolio\nAA,60,55\nBB,40,45\n",
        "Symbol,Value,Ongoing cost,Cost basis\nAA,10,0.2%,--\nBB,40,0.3%,--\n",
        "Symbol,Value\nTechnology\nAA,10\nMining\nBB,40\nRetail\nCC,5\n",
        "Statement\nSymbol,Value\nAA,10\nClass A ordinary\nBB,40\nRegistered\nCC,5\n",
        "Statement, page 1\nSymbol,Value\nAA,10\nStatement, page 2\nSymbol,Value\nBB,40\n",
        "Bonds\nSymbol,Value\nAA,10\n\nShares\nSymbol,Value\nBB,40\n",
        "Name,Symbol,Value\nAlphabet,GOOG,10\nAlphabet,GOOGL,5\nHome Depot,HD,40\nOffice Depot,ODP,4\n",
        "Symbol,Principal,Accrued,Total value\nAA,9,1,10\nBB,38,2,40\n",
        "Symbol,Beta,Yield,Value\nAA,1.1,2,10\nBB,0.9,3,40\n",
        "Account,Value\nPension,10\nSavings,40\n",
    ],
)
def test_one_account_brings_no_warning(content):
    assert doubts(read(content)) == ""


@pytest.mark.parametrize(
    "content",
    [
        "Symbol,Value\nNorth\nAA,10\nBB,25\nSouth\nCC,40\nDD,5\n",
        "North\nSymbol,Value\nAA,10\nBB,25\n\nSouth\nSymbol,Value\nCC,40\nDD,5\n",
        "Symbol,Value\nNorth\nEquities\nAA,10\nBonds\nBB,25\nSouth\nEquities\nCC,40\nDD,5\n",
        "Symbol,North,South,Total Value\nAA,10,,10\nBB,5,20,25\nCC,0,40,40\nDD,2.5,2.5,5\n",
        "Name,Symbol,Value\nNorth,AA,10\nNorth,BB,25\nSouth,CC,40\nSouth,DD,5\n",
    ],
)
def test_parts_that_may_be_accounts_are_told_and_not_called_so(content):
    assert read(content).holdings.to_dict() == {"AA": 10, "BB": 25, "CC": 40, "DD": 5}
    told = doubts(read(content))
    assert (told[:6], "are added up. If they are separate accounts" in told) == ("The 2 ", True)
    assert "North" not in told


def test_lines_under_an_unknown_heading_are_still_told():
    found = read("Sleeve,Symbol,Value\nOne,AA,10\nTwo,AA,-4\nTwo,BB,5\n")
    assert doubts(found).startswith("Several lines are added up for AA. If they are separate accounts")


@pytest.mark.parametrize(
    "heading",
    ["Cost Basis", "Cost basis ($)", "Avg. Cost", "Book cost (£)", "Einstandskurs", "PRU", "Unrealized P&L"],
)
def test_cost_bases_are_said_to_be_unused(heading):
    found = read(f"Symbol,{heading},Value\nAA,3,10\nBB,50,40\n")
    assert found.holdings.to_dict() == {"AA": 10, "BB": 40}
    assert f'under "{heading}" are not used' in doubts(found)


@pytest.mark.parametrize("heading", ["Date Acquired", "Date", "Trade date"])
def test_every_lot_counts(heading):
    days = ("2015-03-02", "2017-08-21", "2019-06-03", "2021-11-15")
    rows = (f"{name},{day},10,500\n" for name, day in zip(("AA", "BB", "BB", "AA"), days, strict=True))
    found = read(f"Symbol,{heading},Quantity,Cost Basis\n{''.join(rows)}")
    assert found.holdings.to_dict() == {"AA": 20, "BB": 20}
    assert "AA and BB" in doubts(found)


def test_the_warnings_go_wherever_the_holdings_do(tmp_path):
    rows = (f"A-{place},{name},1000,700\n" for place in range(40) for name in ("AAPL", "JNJ"))
    (path := tmp_path / "held.csv").write_text(f"Account,Symbol,Market Value,Cost Basis\n{''.join(rows)}")
    study = {
        "data": {"sample": "us-stocks", "assets": ["AAPL", "JNJ"], "holdings": {"path": str(path)}},
        "present": {"sections": ["assumptions"]},
    }
    told = [each.warnings for each in (inspect_file(path), optimize(study), trades(study))]
    for words in map(str, (*told, story_of(proposal_of(study)).sections[0].passages)):
        assert "The 40 accounts" in words
        assert "take no account of tax" in words
