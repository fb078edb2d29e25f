"""Writing a document, as a job."""

from engine.analysis.case import Case
from engine.analysis.errand import Progress
from engine.analysis.proposal import propose
from engine.report.documents import Document, pdf_of, workbook_of


def document_of(case: Case, suffix: str, progress: Progress) -> Document:
    return (pdf_of if suffix == "pdf" else workbook_of)(propose(case, progress))
