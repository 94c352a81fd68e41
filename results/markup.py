"""What the pages that are written from results/ share."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

RESULTS = Path(__file__).resolve().parent


def markdown(header: list[str], rows: Iterable[list[Any]]) -> str:
    """Numbers are aligned to the right, and floats have one decimal. All the text is the project's own."""

    def line(cells: list[Any]) -> str:
        return "| " + " | ".join(f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |\n"

    rows = list(rows)
    rule = "".join("---|" if isinstance(cell, str) else "--:|" for cell in rows[0])
    return line(header) + f"|{rule}\n" + "".join(map(line, rows))


def replace_between(page: Path, name: str, text: str) -> None:
    """Put the text between the page's two lines <!-- name -->."""
    marker = f"<!-- {name} -->\n"
    before, _, after = page.read_text("utf-8").split(marker)
    page.write_text(marker.join([before, text, after]), "utf-8")
