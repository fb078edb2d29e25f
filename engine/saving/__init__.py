"""Saving a study with the data that it was computed on, and getting the same numbers back."""
