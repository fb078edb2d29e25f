"""What users name comes out as that text."""

import re
from xml.etree import ElementTree

import pypdfium2
import pytest
import typst
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

from engine.report.documents import pdf_of, workbook_of
from engine.report.pdf import fonts
from tests.report.reading import pages_of, parts_of, proposal_of, sheets_of, squeezed, study_of, table_of

AWKWARD = ["=1+1", "<b>x</b>", "#let", "$a_b$", "../x", "http://x"]
NAMES = [*AWKWARD, "<r>x</r>", "P&G", '*a* "b" \\ -- @c', "Сбербанк", "Εθνική"]
TOGETHER = " ".join(AWKWARD)
HEBREW, ARABIC, JAPANESE = "בנק לאומי", "مصرف", "トヨタ"


@pytest.fixture(scope="module")
def proposal():
    """Each name is an asset's, and together they are the client's, the firm's and every other text."""
    texts = dict.fromkeys(("title", "client", "firm", "commentary", "disclaimer"), TOGETHER)
    mandate = {"holdings": {AWKWARD[0]: 1.0}}
    return proposal_of(study_of(NAMES, present=texts, mandate=mandate))


def test_the_pdf_prints_names_as_they_are(proposal):
    document, plain = pdf_of(proposal), squeezed(TOGETHER)
    cover, *pages = pages_of(document)
    assert cover.startswith(f"{plain}Investmentproposal{plain}PREPAREDFOR{plain}")
    assert all(f"Investmentproposal·{plain}{plain}" in each for each in pages)
    text = "".join(pages)
    assert f"Ourcommentary{plain}" in text
    assert f"Importantinformation{plain}" in text
    for name in map(squeezed, NAMES):
        # The two charts, then the two tables.
        for after in ("9.1%", "(−909|90),", "9.09%", "(Buy|Sell)"):
            assert re.search(re.escape(name) + after, text), (name, after)
    assert pypdfium2.PdfDocument(document.content).get_metadata_dict()["Author"] == TOGETHER
    assert b"/URI" not in document.content
    assert not document.notices


def test_the_workbook_holds_names_as_text(proposal):
    document = workbook_of(proposal)
    sheets = sheets_of(document)
    cells = [cell for sheet in sheets for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert sum(row.count(TOGETHER) for row in sheets["Summary"].values) == 5
    for sheet, heading in (("Weights", "Asset"), ("Trades", "Holding"), ("Inputs", "Asset")):
        assert {each[heading] for each in table_of(sheets[sheet], heading)} - {"Cash"} == {*NAMES}
    assert list(table_of(sheets["Correlations"], "Asset")[0]) == ["Asset", *NAMES]
    assert sheets.properties.creator == TOGETHER
    categories = ElementTree.fromstring(parts_of(document)["xl/charts/chart1.xml"]).find(".//{*}cat")
    assert categories.find(".//{*}f").text == "Weights!$A$4:$A$14"
    assert [each.text for each in categories.findall(".//{*}v")] == NAMES
    assert margins_of(document) == [TOGETHER, TOGETHER]


def margins_of(document):
    """The header and the footer as Excel reads them: "&&" is an ampersand, and any other pair a code."""
    sheet = ElementTree.fromstring(parts_of(document)["xl/worksheets/sheet1.xml"])
    codes = (each.text.removesuffix("&RPage &P of &N") for each in sheet.find("{*}headerFooter"))
    return [re.sub("&(.)", lambda code: "&" * (code[1] == "&"), each) for each in codes]


def test_an_ampersand_in_a_header_is_no_code():
    present = {"client": "P&G &[Page]", "firm": "&C&[Picture] & Co"}
    assert margins_of(workbook_of(proposal_of(study_of(["A", "B"], present=present)))) == [*present.values()]


def test_control_characters_and_long_headers_do_not_break_the_files():
    proposal = proposal_of(study_of(["A", "B"], present={"client": "a\x00\x07b", "firm": "&G" * 60}))
    assert "PREPAREDFORab" in pages_of(pdf_of(proposal))[0]
    summary = sheets_of(workbook_of(proposal))["Summary"]
    assert summary.oddHeader.left.text == "a  b"
    assert summary.oddFooter.left.text.endswith("…")


def places_of(document, letters):
    """From the left, for each time that each letter is drawn after the cover."""
    text = pypdfium2.PdfDocument(document.content)[1].get_textpage()
    drawn = [(text.get_text_range(place, 1), place) for place in range(text.count_chars())]
    return [[text.get_charbox(place) for each, place in drawn if each == letter] for letter in letters]


def test_hebrew_and_arabic_run_from_the_right_and_keep_their_place_in_a_sentence():
    document = pdf_of(proposal_of(study_of([HEBREW, ARABIC, "C"], present={"sections": ["proposal"]})))
    bet, yod, meem, feh = places_of(document, [HEBREW[0], HEBREW[-1], ARABIC[0], ARABIC[-1]])
    assert len(bet) == len(meem) == 3, "in the sentence, the chart and the table"
    for first, last in (*zip(bet, yod, strict=True), *zip(meem, feh, strict=True)):
        assert first[0] > last[0]
    assert bet[0][0] < feh[0][0]
    assert not document.notices


def test_arabic_letters_are_joined():
    document = pdf_of(proposal_of(study_of(["ععع", "B"], present={"sections": ["proposal"]})))
    (boxes,) = places_of(document, "ع")
    assert len(boxes) == 9
    assert len({round(top - bottom, 1) for _, bottom, _, top in boxes[3:6]}) == 3, (
        "first, middle and last forms"
    )


def test_text_that_no_font_has_is_named(monkeypatch):
    monkeypatch.setattr(fonts, "_installed", dict)
    (notice,) = pdf_of(proposal_of(study_of([JAPANESE, "B"], present={"client": "한국"}))).notices
    assert f'boxes in "한국" and "{JAPANESE}"' in notice.message


def test_a_font_of_the_computers_is_used_for_it(monkeypatch, tmp_path):
    pen, builder = TTGlyphPen(None), FontBuilder(1000)
    pen.moveTo((0, 0))
    pen.lineTo((400, 700))
    pen.lineTo((800, 0))
    pen.closePath()
    glyphs = dict.fromkeys([".notdef", "one", "two", "three"], pen.glyph())
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(dict(zip(map(ord, JAPANESE), list(glyphs)[1:], strict=True)))
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (900, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Trial", "styleName": "Regular", "psName": "Trial-Regular"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(tmp_path / "trial.ttf")
    catalogue = typst.Fonts(include_system_fonts=False, font_paths=[str(tmp_path), str(fonts._PACKAGED)])
    monkeypatch.setattr(fonts, "_catalogue", lambda with_system: catalogue)
    document = pdf_of(proposal_of(study_of([JAPANESE, "B"])))
    assert not document.notices
    assert b"Trial-Regular" in document.content
    assert f"{JAPANESE}50.0%" in pages_of(document)[1]
