"""How much doubt is right."""
