"""Files in the dashboard: taking them in, listing them, and showing how each was read."""
