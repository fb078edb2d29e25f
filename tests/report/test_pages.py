"""The PDF as a thing to print."""

import json
from concurrent.futures import ThreadPoolExecutor

import pypdfium2
import pytest
from pypdfium2.raw import FPDF_PAGEOBJ_IMAGE, FPDF_PAGEOBJ_PATH, FPDFCatalog_IsTagged

from components.present.links import frozen
from engine.report.documents import pdf_of, workbook_of
from engine.report.pdf.colours import WHITE, contrast, on_accent, on_paper
from engine.report.story.telling import story_of
from tests.report.reading import objects_of, pages_of, parts_of, proposal_of, sheets_of, study_of


@pytest.mark.parametrize(("paper", "size", "code"), [("a4", (595.3, 841.9), 9), ("letter", (612, 792), 1)])
def test_paper_and_page_numbers(paper, size, code):
    proposal = proposal_of(study_of(["A", "B"], present={"paper": paper}))
    document = pdf_of(proposal)
    assert all(
        page.get_size() == pytest.approx(size, abs=0.1) for page in pypdfium2.PdfDocument(document.content)
    )
    _, *pages = pages_of(document)
    assert all(f"Page{number}of{len(pages) + 1}" in text for number, text in enumerate(pages, start=2))
    assert all("72monthlyreturns,31Jan1990to31Dec1995" in text for text in pages)
    assert {sheet.page_setup.paperSize for sheet in sheets_of(workbook_of(proposal))} == {code}


def test_it_is_tagged_and_titled():
    document = pdf_of(proposal_of(study_of(["A", "B"], present={"client": "Client", "title": "Title"})))
    opened = pypdfium2.PdfDocument(document.content)
    assert FPDFCatalog_IsTagged(opened)
    assert opened.get_metadata_dict()["Title"] == "Investment proposal · Client · Title"


@pytest.mark.parametrize("title", ["", "Retirement review"])
def test_the_study_s_private_name_reaches_no_client(title):
    proposal = proposal_of(study_of(["A", "B"], name="Difficult", present={"title": title}))
    pdf, parts = pdf_of(proposal), parts_of(workbook_of(proposal))
    seen = {
        "slides and link": json.dumps(frozen(story_of(proposal))),
        "cover": pages_of(pdf)[0],
        "metadata": str(pypdfium2.PdfDocument(pdf.content).get_metadata_dict()),
        "cells": parts["xl/sharedStrings.xml"].decode(),
        "properties": parts["docProps/core.xml"].decode(),
    }
    assert "Difficult" not in str([seen, pages_of(pdf), parts])
    assert all(("Retirement" in each) == bool(title) for each in seen.values())


def test_charts_are_vector():
    document = pdf_of(proposal_of(study_of(["A", "B"], present={"sections": ["history"]})))
    assert not any(FPDF_PAGEOBJ_IMAGE in each for each in objects_of(document))
    paths = pypdfium2.PdfDocument(document.content)[1].get_objects([FPDF_PAGEOBJ_PATH])
    assert 25 in [pypdfium2.raw.FPDFPath_CountSegments(each) for each in paths], (
        "a point for each month's end"
    )


def test_only_the_chosen_sections_are_there():
    text = "".join(pages_of(pdf_of(proposal_of(study_of(["A", "B"], present={"sections": ["changes"]})))))
    assert "Thetradelist" in text
    assert "Alltheweights" not in text
    assert "Whattoexpect" not in text


def test_long_tables_repeat_their_headings_and_nothing_leaves_the_margins():
    names = ["W" * 90, "A fund with a long name " * 5 + "I", *(f"S{place:03}" for place in range(98))]
    present = {"title": "W" * 200, "client": "W" * 120, "firm": "W" * 120, "commentary": "x" * 4000}
    document = pdf_of(proposal_of(study_of(names, present=present, trades={"value": 1e13})))
    pages = pages_of(document)
    assert sum("AssetProposedProposedamount" in each for each in pages) > 1
    assert sum("HoldingActionAmount" in each for each in pages) > 1
    assert all(f"{name}1.00%" in "".join(pages) and f"{name}Buy" in "".join(pages) for name in names[2:])
    for page in pypdfium2.PdfDocument(document.content):
        text = page.get_textpage()
        boxes = [text.get_rect(place) for place in range(text.count_rects())]
        assert min(each[0] for each in boxes) > 54
        assert max(each[2] for each in boxes) < page.get_width() - 52


@pytest.mark.parametrize("accent", ["#ffffff", "#ffe680", "#00ff00", "#777777", "#2f68d4", "#000000"])
def test_text_is_legible_with_any_accent(accent):
    assert contrast(on_accent(accent), accent) >= 4.5
    assert contrast(on_paper(accent), WHITE) >= 4.5
    assert contrast("#767676", WHITE) == pytest.approx(4.54, abs=0.005), "the palest grey that WCAG passes"


def test_threads_do_not_mix_their_documents():
    proposals = [proposal_of(study_of(["A", "B"], present={"client": f"Client{each}"})) for each in range(3)]
    with ThreadPoolExecutor(6) as pool:
        pdfs, workbooks = pool.map(pdf_of, proposals), pool.map(workbook_of, proposals)
    for place, (pdf, workbook) in enumerate(zip(pdfs, workbooks, strict=True)):
        assert all(f"Client{place}" in each for each in pages_of(pdf))
        assert sheets_of(workbook).properties.subject == f"Client{place}"
