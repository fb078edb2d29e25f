"""The story as a PDF. Python prepares plain data, and the Typst templates here lay it out."""
