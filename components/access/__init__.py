"""Who may use the server: the checks on every request, sign-in, and the pages that clients see."""
