"""The first sheet, which is the story with its figures as numbers, and the last, which has the warnings."""

import io
from datetime import date

from PIL import Image

from ..story.parts import HEADING, Fact, Section, long_date
from .sheet import COUNT, MONEY, Book, Figure, Sheet

_FORMS = {"percent": "0.0%", "money": MONEY, "count": COUNT}
_LOGO_BOX = (200, 70)
_BASIS = (
    "The story's figures. Each part says whether it is estimated, projected or replayed from the past. "
    "Hypothetical amounts are rounded to three figures here, and are exact on their own sheets."
)


def summary(book: Book, logo: bytes | None) -> None:
    story, settings = book.story, book.story.settings
    sheet = Sheet(book, "Summary", _BASIS, (34, 36, 19, 19))
    if logo:
        _add_logo(sheet, logo)
    about = {
        "Client": settings.client,
        "Firm": settings.firm,
        "Date": long_date(date.today()),
        "Data": story.source,
        "Currency": story.currency,
    }
    sheet.row += 1
    sheet.table([(HEADING, None), (story.title, None)], (each for each in about.items() if each[1]))
    _passage(sheet, "Our commentary", settings.commentary)
    for section in story.sections:
        _section(sheet, section)
    _passage(sheet, "Important information", settings.disclaimer)


def warnings(book: Book, messages: list[str]) -> None:
    sheet = Sheet(book, "Warnings", "About the data, the trades, the proposal and the backtest.", (24,))
    sheet.row += 1
    for message in messages or ["There are none."]:
        sheet.say(message, bottom=4)


def _section(sheet: Sheet, section: Section) -> None:
    sheet.title(section.title)
    sheet.say(section.lead)
    if section.basis:
        sheet.say(section.basis, italic=True)
    if section.facts:
        rival = next((each.rival[0] for each in section.facts if each.rival), None)
        figures = [(name, MONEY) for name in ("Proposed", rival) if name]
        rows = (_fact(sheet.book, each)[: 2 + len(figures)] for each in section.facts)
        sheet.table([("Figure", None), ("Note", None), *figures], rows)
    for heading, text in section.passages:
        sheet.say(heading, bold=True)
        sheet.say(text)


def _fact(book: Book, fact: Fact) -> list[str | Figure]:
    form, code = _FORMS[fact.unit], book.story.currency
    form = f'"{code} "{form}' if fact.unit == "money" and code and code.isalpha() else form
    return [
        fact.label,
        fact.note,
        Figure(fact.value, form),
        Figure(fact.rival[1] if fact.rival else None, form),
    ]


def _passage(sheet: Sheet, title: str, text: str) -> None:
    if paragraphs := [each for each in text.splitlines() if each.strip()]:
        sheet.title(title)
        for paragraph in paragraphs:
            sheet.say(paragraph)


def _add_logo(sheet: Sheet, logo: bytes) -> None:
    with Image.open(io.BytesIO(logo)) as image:
        scale = min(room / side for room, side in zip(_LOGO_BOX, image.size, strict=True))
    options = {"image_data": io.BytesIO(logo), "x_scale": scale, "y_scale": scale, "description": "Logo"}
    sheet.page.insert_image(3, 2, "logo.png", options | {"x_offset": 24, "object_position": 2})
