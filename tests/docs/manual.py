"""The manual's pages and their fenced examples."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
TESTED_APART = ROOT / "docs" / "deployment.md"
PAGES = [ROOT / "README.md", *sorted({*(ROOT / "docs").rglob("*.md")} - {TESTED_APART})]


def text_of(page):
    return (ROOT / "docs" / page).read_text(encoding="utf-8")


def examples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE)
