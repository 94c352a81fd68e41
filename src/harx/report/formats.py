"""A Grid as CSV or Markdown. Users' text stays text in each."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from harx.report.grids import Cell, Grid, Number


def spreadsheet_text(text: str) -> str:
    """An apostrophe stops a spreadsheet from running text as a formula."""
    risky = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if risky and not re.fullmatch(r"[+-]\d+\.?\d*", text) else text


def csv_text(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    def shown(value: Any) -> Any:
        if isinstance(value, float):
            return f"{value:.4f}".rstrip("0").rstrip(".")
        return spreadsheet_text(value) if isinstance(value, str) else value

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(shown, row) for row in (header, *rows))
    return text.getvalue()


def records_csv(records: Sequence[dict[str, Any]], header: Sequence[str] = ()) -> str:
    return csv_text(list(records[0]) if records else header, (record.values() for record in records))


def to_csv(grid: Grid) -> str:
    """The notes fill a last column, so that the caveats travel with the numbers."""
    notes = [" ".join(grid.notes)] if grid.notes else []
    rows = [[*row, *(note if i == 0 else "" for note in notes)] for i, row in enumerate(grid.rows)]
    return csv_text(grid.header + ["Notes"] * len(notes), rows)


def shown(cell: Cell) -> str:
    return "" if cell is None else str(cell)


def is_numeric(grid: Grid, column: int) -> bool:
    return any(isinstance(row[column], Number) for row in grid.rows)


def markdown_text(text: str) -> str:
    text = " ".join(text.split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    # An underscore between letters or digits means nothing in Markdown, and is easier to read without a backslash.
    return re.sub(r"[\\`*\[\]|~$#]|(?<![^\W_])_|_(?![^\W_])|^[-+](?= )", r"\\\g<0>", text)


def to_markdown(grid: Grid, level: int = 1) -> str:
    def line(cells: Iterable[Cell]) -> str:
        return "| " + " | ".join(markdown_text(c) if isinstance(c, str) else shown(c) for c in cells) + " |"

    rule = "|" + "".join("--:|" if is_numeric(grid, i) else "---|" for i in range(len(grid.header)))
    parts = ["\n".join([line(grid.header), rule, *map(line, grid.rows)])]
    if grid.notes:
        parts.append("\n".join(f"- {markdown_text(note)}" for note in grid.notes))
    return f"{'#' * level} {markdown_text(grid.title)}\n\n" + "\n\n".join(parts) + "\n"
