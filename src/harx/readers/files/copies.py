"""Files that a browser or a file manager saved a second time, such as Name(1).csv beside Name.csv."""

import re
from collections.abc import Container

# "(1)", " - Copy", " - Kopie (2)" or " copy 2" at the end of a file's or a folder's name, and "Copy of " before it.
_ENDING = r" ?\(\d{1,2}\)|(?: -)?[ _](?:copy|kopie|copie|copia)(?: ?\(\d+\)| \d+)?"
_MARK = re.compile(rf"(?:{_ENDING})(?=(?:\.[a-z0-9]+)*$|/)|(?<![^/])copy of ", re.IGNORECASE)


def copy_mark(name: str, names: Container[str]) -> str:
    """What marks the path as a second one, if the first is among `names`. Otherwise nothing."""
    marks = _MARK.findall(name)
    return " ".join(mark.strip(" -_") for mark in marks) if marks and unmarked(name) in names else ""


def unmarked(path: str) -> str:
    return _MARK.sub("", path)
