"""What harx assumed or changed. A note is data, and no code reads its sentence."""

from collections.abc import Callable, Iterable, Iterator
from typing import Literal, Self

# A caveat, such as that the data is simulated, must stand beside every number that it concerns.
Severity = Literal["note", "warning", "caveat"]


class Note(str):
    """A sentence for the user, with the facts that code needs. It is text, so that lists of notes print as they are.

    Attributes:
        sentence: The text, without the word that marks a warning.
        kind: A name that all notes of this sort share, such as "gap".
        count: How often it applied.
        concerned: The files or the people that it is about, where they are known.
    """

    sentence: str
    kind: str
    severity: Severity
    count: int  # type: ignore[assignment]
    concerned: tuple[str, ...]

    def __new__(
        cls, sentence: str, kind: str = "", severity: Severity = "note", count: int = 1, concerned: Iterable[str] = ()
    ) -> Self:
        note = super().__new__(cls, f"Warning: {sentence}" if severity == "warning" else sentence)
        vars(note).update(sentence=sentence, kind=kind, severity=severity, count=count, concerned=tuple(concerned))
        return note


class Notes:
    """Counts notes as they arise. Iterating gives those that applied, in the order in which each was first added.

    listener: For a live stream, which has no end to wait for. It hears each note when that first applies.
    """

    def __init__(self, listener: Callable[[Note], None] | None = None) -> None:
        self._notes: dict[tuple[str, str], Note] = {}
        self._listener = listener

    def add(
        self, kind: str, sentence: str, count: int = 1, severity: Severity = "note", concerned: Iterable[str] = ()
    ) -> None:
        """Count a note so many times more. Its total takes the place of any {} in the sentence."""
        before = self._notes.get((kind, sentence), Note("", count=0))
        total = before.count + count
        everyone = dict.fromkeys([*before.concerned, *(concerned if count else ())])
        note = Note(sentence.replace("{}", f"{total:,}", 1), kind, severity, total, everyone)
        self._notes[kind, sentence] = note
        if total and not before.count:
            self.announce(note)

    def warn(self, kind: str, sentence: str, count: int = 1, concerned: Iterable[str] = ()) -> None:
        self.add(kind, sentence, count, "warning", concerned)

    def include(self, other: "Notes") -> None:
        """Take over the notes of a second reading of the same rows, without counting any twice."""
        self._notes = self._notes | other._notes

    def announce(self, note: Note) -> None:
        """Tell the listener alone. The note is not kept, so an endless stream can have any number of them."""
        if self._listener:
            self._listener(note)

    def count(self, *kinds: str) -> int:
        """How often the notes of these kinds applied."""
        return sum(note.count for note in self._notes.values() if note.kind in kinds)

    def __iter__(self) -> Iterator[Note]:
        return (note for note in self._notes.values() if note.count)
