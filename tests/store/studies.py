from engine.data.uploads import store_upload

INDUSTRIES = {
    "name": "Industries",
    "data": {"sample": "us-industries", "assets": ["NoDur", "Enrgy", "Hlth"], "start": "2005-01-01"},
    "model": {"kind": "worst_case", "ambiguity": {"kind": "ellipsoid", "delta": 1}},
}
PAIR = {"name": "Pair", "data": {"tickers": ["AAPL", "KO"]}}
HOLDINGS = b"Ticker,Value,Currency\nAAPL,6000,USD\nSAP.DE,3000,EUR\nKO,150000,JPY\n"


def capped(cap, study=INDUSTRIES):
    return study | {"mandate": {"max_weight": cap}}


def client():
    """Every kind of data at once: tickers, rates, a holdings file, two benchmarks and a shocked series."""
    holdings = {"hash": store_upload(HOLDINGS), "name": "holdings.csv"}
    return {
        "name": "Client",
        "data": {"tickers": ["AAPL", "SAP.DE", "KO", "NOSUCH"], "currency": "CHF", "holdings": holdings},
        "mandate": {"benchmark": "spy", "cost": 0.002},
        "backtest": {"benchmark": "VUSA.L", "window_years": 1, "rebalance": "yearly", "compare": []},
        "stress": {"shocks": {"GLD": -0.1}, "paths": 100, "years": 0.25},
    }
