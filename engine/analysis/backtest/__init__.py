"""Walk-forward backtests: any model, refitted on the past alone."""
