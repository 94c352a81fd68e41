"""The paths of many files, cut at the same places: ann/walk_1 and bob/sit_2 have three fields, and two separators."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from harx.readers.files.listing import stem
from harx.readers.names import is_sensor

# How the names of activities begin: "walking", "fast jog", "upstairs". But "run_2" is a trial.
ACTIVITY = (
    r"(?<![a-z])(walk|wlk|run(?![-_ ]?\d)|jog|sit|stand|std|l[ay]y?ing|lie\b|(up|down)?stair|ups|dws|cycl|bik|jump|"
    r"rest|sleep|still|idle|fall|squat|swim|driv|eat|drink|typ|writ|brush|climb|danc|row|push|lift|wav)"
)
SUBJECT_ID = r"(s|p|u|id|sub|subj|subject|user|participant|person|volunteer|patient)[-_ ]?\d+"  # "subject_01", "P3"
TRIAL_ID = r"(t|r|trial|run|session|sess|rep|take|exp|day|rec|recording|part|data|file)[-_ ]?\d+"  # "trial-2"
_MANNER = "up|down|fast|slow|left|right"  # a word that belongs to the activity beside it, as in "walk_fast"

_BREAK = "[-_ .]"
_IN_WORD = "[^-_ .]"
_WORD_END = f"(?!{_IN_WORD})"
_LETTERS = r"[^-_ .\d]+"
_ID = f"(?:{SUBJECT_ID}|{TRIAL_ID}){_WORD_END}"
_WORD_WITH_DIGIT = rf"{_IN_WORD}*\d{_IN_WORD}*"  # "2024", "a3t2"
_RUN_OF_WORDS = f"{_LETTERS}(?:{_BREAK}(?!{_ID}){_LETTERS}{_WORD_END})*"  # "walking_upstairs"
_TOKEN = re.compile(f"{_ID}|{_WORD_WITH_DIGIT}|{_RUN_OF_WORDS}", re.IGNORECASE)
_FIRST_WORD = re.compile(f"(?P<word>{_IN_WORD}+)(?P<mark>{_BREAK})(?P<rest>.+)")  # "ann", "_", "walking_upstairs"
_LAST_WORD = re.compile(f"(?P<rest>.+)(?P<mark>{_BREAK})(?P<word>{_IN_WORD}+)")  # "walking_upstairs", "_", "ann"


class Field(NamedTuple):
    """One place in the files' paths, with what stands there in each."""

    values: tuple[str, ...]
    in_folder: bool  # rather than in the file's own name
    is_separator: bool = False


def share_matching(pattern: str, values: Sequence[str]) -> float:
    """The share of the distinct values that match as a whole."""
    distinct = set(values)
    return sum(bool(re.fullmatch(pattern, value, re.IGNORECASE)) for value in distinct) / len(distinct)


def share_of_activities(values: Sequence[str]) -> float:
    """The share of the distinct values that have the name of an activity in them."""
    distinct = set(values)
    return sum(bool(re.search(ACTIVITY, value, re.IGNORECASE)) for value in distinct) / len(distinct)


def fields_of(paths: list[str]) -> list[Field]:
    """The fields and separators from left to right, without the suffix. Deeper paths lose their first folders."""
    levels = min(path.count("/") for path in paths) + 1
    split_paths = [stem(path).split("/")[-levels:] for path in paths]
    fields = []
    for level, names in enumerate(zip(*split_paths, strict=True)):
        if level > 0:
            fields.append(Field(("/",) * len(paths), in_folder=False, is_separator=True))
        fields += _split_into_tokens(names, in_folder=level < levels - 1)
    return fields


def _split_into_tokens(names: tuple[str, ...], in_folder: bool) -> list[Field]:
    """Into ids and runs of words, if every name has the same separators between them."""
    cut_names = [_separators_and_tokens(name) for name in names]
    if len({tuple(pieces[::2]) for pieces in cut_names}) > 1:
        return [Field(names, in_folder)]
    fields = []
    for i, values in enumerate(zip(*cut_names, strict=True)):
        if i % 2:
            fields += _split_off_outer_words(values, in_folder)
        else:
            fields.append(Field(values, in_folder, is_separator=True))
    return fields


def _separators_and_tokens(name: str) -> list[str]:
    """They take turns, with a separator at each end: "walk_01" gives "", "walk", "_", "01", ""."""
    edges = [edge for token in _TOKEN.finditer(name) for edge in token.span()]
    return [name[start:stop] for start, stop in pairwise([0, *edges, len(name)])]


def _split_off_outer_words(values: tuple[str, ...], in_folder: bool) -> list[Field]:
    """A run of words may hold several fields: ann_walking_upstairs, or walking_gyro."""
    for pattern in (_FIRST_WORD, _LAST_WORD):
        matches = [match for match in map(pattern.fullmatch, values) if match]
        if len(matches) < len(values):
            continue
        words = tuple(match["word"] for match in matches)
        marks = tuple(match["mark"] for match in matches)
        rests = tuple(match["rest"] for match in matches)
        if len(set(marks)) == 1 and _stand_apart(words, rests):
            left, right = (words, rests) if pattern is _FIRST_WORD else (rests, words)
            return [
                *_split_off_outer_words(left, in_folder),
                Field(marks, in_folder, is_separator=True),
                *_split_off_outer_words(right, in_folder),
            ]
    return [Field(values, in_folder)]


def _stand_apart(words: tuple[str, ...], rests: tuple[str, ...]) -> bool:
    """Whether the words are sensors beside something else, or something else beside activities."""
    if share_matching(_MANNER, words) > 0:
        return False
    if all(map(is_sensor, words)) and not any(map(is_sensor, rests)):
        return True
    return share_of_activities(words) == 0 and share_of_activities(rests) > 0
