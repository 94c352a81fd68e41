"""Results on standard output; progress and remarks on standard error."""

import re
import shutil
import sys
import textwrap
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import TYPE_CHECKING

import typer

from harx.core.progress import Advance

if TYPE_CHECKING:
    from harx.report.grids import Grid

LOG_EVERY = 15  # seconds between lines of progress when standard error is not a terminal


def _harmless(text: str) -> str:
    """Without the control characters by which a label could steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def say(text: str) -> None:
    """A log keeps each remark on one line."""
    typer.echo("\n".join(map(_wrapped, text.split("\n"))) if sys.stderr.isatty() else _harmless(text), err=True)


def show_text(text: str, indent: int = 0) -> None:
    typer.echo(_wrapped(text, indent))


def _wrapped(text: str, indent: int = 0) -> str:
    width, margin = min(shutil.get_terminal_size().columns, 120), " " * indent
    lines = textwrap.wrap(
        _harmless(text),
        width,
        initial_indent=margin,
        subsequent_indent=margin + "  ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    return "\n".join(lines)


def show(grid: "Grid", said: set[str] | None = None) -> None:
    """Columns that do not fit go to a further table below. Notes in `said` are not repeated."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from harx.report.formats import is_numeric, shown

    console = Console()
    body = [[_harmless(shown(cell)) for cell in row] for row in grid.rows]
    longest = [
        max(map(len, [*(name.split() or [""]), *(row[i] for row in body)])) for i, name in enumerate(grid.header)
    ]
    widths = [2 + min(length, console.width // 2 + 4) for length in longest]
    stub, pages = list(range(grid.stub)), [list(range(grid.stub))]
    for i in range(grid.stub, len(widths)):
        if is_numeric(grid, i) and pages[-1] != stub and sum(widths[k] for k in (*pages[-1], i)) > console.width:
            pages.append(list(stub))
        pages[-1].append(i)
    console.print(Text(_harmless(grid.title), "bold"))
    for page in pages:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True, header_style="")
        for i in page:
            numeric = is_numeric(grid, i)
            least = widths[i] - 2 if numeric or widths[i] < console.width // 2 else None
            heading = Text(_harmless(grid.header[i]))
            table.add_column(heading, justify="right" if numeric else "left", overflow="fold", width=least)
        for row in body:
            table.add_row(*(Text(row[i]) for i in page))
        console.print(table)
    said = set() if said is None else said
    for note in grid.notes:
        if note not in said or note.startswith(("Partial", "Simulated")):
            show_text(f"- {note}")
    said.update(grid.notes)
    console.print()


@contextmanager
def show_progress(label: str, total: float | None) -> Iterator[Advance]:
    if sys.stderr.isatty():
        from rich import progress as rich
        from rich.console import Console

        columns = (rich.TextColumn("{task.description}", markup=False), rich.BarColumn(), rich.TaskProgressColumn())
        left = (rich.TimeRemainingColumn(), rich.TextColumn("left"))
        with rich.Progress(
            *columns, *left, console=Console(stderr=True), transient=True, speed_estimate_period=600
        ) as bar:
            task = bar.add_task(label, total=total)
            yield lambda amount: bar.advance(task, amount)
        return
    began = logged = time.monotonic()
    done = 0.0

    def advance(amount: float) -> None:
        nonlocal done, logged
        done, now = done + amount, time.monotonic()
        if now - logged > LOG_EVERY and done:
            logged, seconds = now, round((now - began) * max(0, (total or 0) - done) / done)
            say(f"{label}: {done / total:.0%}, about {timedelta(seconds=seconds)} left" if total else f"{label}...")

    yield advance
