"""Saved studies: the header's Save button, and the parts of the Studies page."""
