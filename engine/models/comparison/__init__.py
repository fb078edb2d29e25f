"""The strategies against which a robust portfolio is judged."""
