"""What some loggers put around the cells of a row, and how to take it off."""

import re
from dataclasses import dataclass, replace

_MONITOR_TIME = re.compile(r"\d\d:\d\d:\d\d\.\d+ -> ")  # Arduino's serial monitor: "10:00:00.020 -> 0.1,0.2"
_NAME_IN_CELL = r"\b([A-Za-z]\w*) ?[:=] ?(?=[-+.\d])"  # its serial plotter: "ax:0.1,ay:0.2"
_SEMICOLON_COMMENT = r"^;(?=[A-Za-z])"  # ";shutdown"


@dataclass(frozen=True)
class Decoration:
    """Replacements that turn a file's lines into plain rows, and the names that its cells carried."""

    replacements: tuple[tuple[str, str], ...] = ()
    names: tuple[str, ...] = ()

    @classmethod
    def of(cls, lines: list[str]) -> "Decoration":
        """By the last whole line of a sample, which lies furthest from any banner."""
        line = next((line for line in reversed(lines[:-1] or lines) if line.strip()), "")
        replacements = []
        stamped = _MONITOR_TIME.match(line)
        row = line[stamped.end() :] if stamped else line
        names = re.findall(_NAME_IN_CELL, row)
        if len(names) < 2 or re.search("[A-Za-z]{2}", re.sub(_NAME_IN_CELL, "", row)):
            names = []
        if stamped:
            separator = next((mark for mark in "\t;," if mark in row), " ")
            replacements.append((" -> ", separator))
        if names:
            replacements.append((_NAME_IN_CELL, ""))
        return cls(tuple(replacements), ("time", *names) if stamped and names else tuple(names))

    def with_semicolons(self, lines: list[str]) -> "Decoration":
        """For files that they do not part. WISDM ends each row with one, and some loggers begin comments so."""
        replacements = list(self.replacements)
        if any(line.endswith(";") for line in lines):
            replacements.append((";$", ""))
        if any(re.match(_SEMICOLON_COMMENT, line) for line in lines):
            replacements.append((_SEMICOLON_COMMENT + ".*", ""))
        return replace(self, replacements=tuple(replacements))

    def removed(self, text: bytes) -> bytes:
        for pattern, replacement in self.replacements:
            text = re.sub(pattern.encode(), replacement.encode(), text, flags=re.MULTILINE)
        return text

    def removed_from_lines(self, lines: list[str]) -> list[str]:
        return self.removed("\n".join(lines).encode()).decode().split("\n") if self.replacements else lines

    def header(self, width: int) -> list[str] | None:
        return list(self.names) if len(self.names) == width else None
