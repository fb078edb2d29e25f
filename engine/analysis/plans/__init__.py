"""Plans over time, followed along simulated paths."""
