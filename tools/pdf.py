"""Read the PDFs that the course writes, for the tests."""

from pathlib import Path

from pypdfium2 import PdfDocument


def pdf_text(path: str | Path) -> str:
    """The text of every page."""
    with PdfDocument(path) as document:
        return "\n".join(page.get_textpage().get_text_bounded() for page in document)
