"""Slow work, in processes of its own: the runner, and the bar that follows a job on a page."""
