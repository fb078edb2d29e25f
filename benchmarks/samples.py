"""What the dashboard's example finds on each sample, beside the comparison strategies, as Markdown tables."""

from components.state import EXAMPLE
from engine import backtest
from engine.data.samples import SAMPLES
from engine.report.metrics import shown

# A fixed mix has no usual weights, and historical VaR's answer depends on the machine's speed.
_COMPARED = (
    "equal_weight min_variance markowitz risk_parity historical_cvar probability_cvar wasserstein_cvar"
)
_COLUMNS = {"cagr": "CAGR", "volatility": "volatility", "sharpe": "Sharpe", "max_drawdown": "drawdown"}
_COLUMNS |= {"turnover": "turnover", "risk_passed": "risk passed"}


def main() -> None:
    compare = [{"kind": kind} for kind in (*_COMPARED.split(), "growth_optimal")]
    plan = {**EXAMPLE["backtest"], "non_robust": True, "compare": compare}
    for sample in SAMPLES:
        data = EXAMPLE["data"] if sample == EXAMPLE["data"]["sample"] else {"sample": sample}
        found = backtest({**EXAMPLE, "data": data, "backtest": plan})
        dates = found.strategies[0].wealth.index
        print(
            f"**`{sample}`, {dates[1]:%B %Y} to {dates[-1]:%B %Y}.** {found.verdict.partition(' It ')[0]}\n"
        )
        print(f"| strategy | {' | '.join(_COLUMNS.values())} | p |\n{'|---' * (len(_COLUMNS) + 2)}|")
        for track in found.strategies:
            test = found.comparisons.get(track.name)
            cells = [shown(metric, track.metrics[metric]) for metric in _COLUMNS]
            chance = f"{max(test.p_value, test.normal_p_value):.2f}" if test else ""
            print(f"| {' | '.join([track.name, *cells, chance])} |")
        print()


if __name__ == "__main__":
    main()
