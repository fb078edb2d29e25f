"""A setting of every measure, set and kind of mandate, for the assets of `history()`."""

MEASURES = {
    "cvar": {"kind": "cvar", "level": 0.95},
    "var": {"kind": "var", "level": 0.9},
    "volatility": {"kind": "volatility"},
    "exponential": {"kind": "exponential", "aversion": 10},
    "power": {"kind": "power", "aversion": 5},
    "mixed_cvar": {"kind": "mixed_cvar", "levels": [0, 0.8, 0.95], "weights": [0.2, 0.5, 0.3]},
    "gini_shortfall": {"kind": "gini_shortfall", "level": 0.9, "loading": 0.4},
    "superquantile2": {"kind": "superquantile2", "level": 0.8},
}

SETS = {
    "none": {"kind": "none"},
    "ellipsoid": {"kind": "ellipsoid", "delta": 1.5},
    "correlation": {"kind": "correlation", "confidence": 0.95},
    "interval": {"kind": "interval", "confidence": 0.6},
    "polytope": {"kind": "polytope", "windows": 7},
    "budget": {"kind": "budget", "budget": 1, "scale": 0.05},
}

VARIANTS = {
    **SETS,
    "ellipsoid on means": {"kind": "ellipsoid", "delta": 1.5, "on": "mean"},
    "ellipsoid on covariances": {"kind": "ellipsoid", "delta": 6, "on": "covariance"},
    "correlation by width": {"kind": "correlation", "width": 0.1},
    "correlation past semidefinite": {"kind": "correlation", "width": 0.55},
    "correlation with delta": {"kind": "correlation", "confidence": 0.8, "delta": 1},
    "interval by bounds": {
        "kind": "interval",
        "mean_lower": {"A": 0.01, "C": 0.05},
        "mean_upper": {"A": 0.12, "B": 0.2},
        "covariance_lower": {"A": {"B": -0.004}},
        "covariance_upper": {"C": {"A": 0.012, "C": 0.04}},
    },
    "interval by bounds and confidence": {"kind": "interval", "confidence": 0.5, "mean_lower": {"C": 0.02}},
    "polytope by views": {
        "kind": "polytope",
        "views": [
            {"mean": {"A": 0.02, "C": 0.2}, "volatility": {"B": 0.2}},
            {"mean": {"B": 0.03}, "correlation": {"C": {"A": 0.5}}},
            {"mean": {"C": 0.06}, "volatility": {"A": 0.1, "C": 0.1}},
        ],
    },
    "budget of one standard error": {"kind": "budget", "budget": 0},
}

MANDATES = {
    "long": {},
    "short": {"min_weight": -0.4},
    "cash": {"cash": True, "max_weight": 0.4},
    "benchmark weights": {"benchmark": {"A": 0.4, "B": 0.3, "D": 0.2, "Cash": 0.1}},
    "benchmark series": {"benchmark": "E", "cash": True},
    "costs": {"holdings": {"A": 0.5, "D": 0.3, "Cash": 0.2}, "cost": 0.01, "floors": {"B": 0.1}},
}
