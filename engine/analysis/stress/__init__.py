"""What breaks a portfolio."""
