"""A proposal told to a client, for a screen or a page."""
