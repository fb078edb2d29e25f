"""One module per page: its layout and thin callbacks."""
