"""The only code that talks to solvers: their choice, time limits, fallback, and checks of the answers."""
