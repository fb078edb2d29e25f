"""Returns over the stages of a plan: observed, or simulated."""
