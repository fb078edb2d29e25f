"""Currency codes, exchange rates, and returns in a base currency."""
