"""Mean and lower partial moment over several stages (Ling, Sun and Wang)."""
