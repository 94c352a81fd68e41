"""What harx cannot settle about a folder is a question, with a ready answer for each way to read it."""

from collections.abc import Iterable
from typing import NamedTuple

from harx.core.errors import InputError, listing
from harx.core.recordings import natural
from harx.readers.files.listing import find


class Question(NamedTuple):
    text: str
    answers: list[str]  # each a pattern to give in place of the folder
    outcomes: list[str]  # what each answer would give

    @classmethod
    def among(cls, text: str, patterns: Iterable[str]) -> "Question":
        answers = list(dict.fromkeys(patterns))
        return cls(text, answers, [_outcome(pattern) for pattern in answers])

    def __str__(self) -> str:
        choices = enumerate(zip(self.answers, self.outcomes, strict=True), start=1)
        return "\n".join(
            [self.text, *(f'  {number}. "{answer}" gives {outcome}.' for number, (answer, outcome) in choices)]
        )


class OpenQuestionError(InputError):
    """Work cannot go on until the question is answered."""

    def __init__(self, where: str, question: Question) -> None:
        super().__init__(f"{where}: {question}\nGive one of these patterns, in quotes, in place of the folder.")
        self.question = question


def names_in(pattern: str, role: str) -> list[str]:
    """The subjects or the activities that a pattern finds in the paths."""
    files, _ = find(pattern)
    return sorted({file.fields[role] for file in files if role in file.fields}, key=natural)


def _outcome(pattern: str) -> str:
    subjects, activities = (names_in(pattern, role) for role in ("subject", "activity"))
    people = f"{len(subjects)} subject(s) ({listing(subjects, 5)})" if subjects else "one subject"
    return f"{people} and {len(activities)} activities ({listing(activities, 5)})" if activities else people
