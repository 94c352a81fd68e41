"""The paths of many files, cut at the same places: ann/walk_1 and bob/sit_2 have three fields, and two separators."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from harx.readers.files.listing import stem
from harx.readers.files.path_words import ACTIVITY, DATE, GIVEN_NAME, MANNER, SUBJECT_ID, TRIAL_ID
from harx.readers.names import is_sensor

_BREAK = "[-_ .]"
_IN_WORD = "[^-_ .]"
_WORD_END = f"(?!{_IN_WORD})"
_LETTERS = r"[^-_ .\d]+"
_ID = f"(?:{SUBJECT_ID}|{TRIAL_ID}){_WORD_END}"
_WORD_WITH_DIGIT = rf"{_IN_WORD}*\d{_IN_WORD}*"  # "2024", "a3t2"
_RUN_OF_WORDS = f"{_LETTERS}(?:{_BREAK}(?!{_ID}){_LETTERS}{_WORD_END})*"  # "walking_upstairs"
_TOKEN = re.compile(f"{DATE}{_WORD_END}|{_ID}|{_WORD_WITH_DIGIT}|{_RUN_OF_WORDS}", re.IGNORECASE)
_FIRST_WORD = re.compile(f"(?P<word>{_IN_WORD}+)(?P<mark>{_BREAK})(?P<rest>.+)")  # "ann", "_", "walking_upstairs"
_LAST_WORD = re.compile(f"(?P<rest>.+)(?P<mark>{_BREAK})(?P<word>{_IN_WORD}+)")  # "walking_upstairs", "_", "ann"
_OPENING = re.compile(f"(?P<word>{_ID}|{_IN_WORD}+)(?P<mark>{_BREAK})(?P<rest>.+)", re.IGNORECASE)
_BEFORE_TRIAL = re.compile(rf"(?P<head>.+?)(?P<trial>{_BREAK}(?={TRIAL_ID})\D+)(?P<rest>\d.*)", re.IGNORECASE)
_NUMBERED_WORD = re.compile(r"(?P<word>[^\W\d_]{3,})(?P<number>\d*)")  # "walk2"
_MOST_OPENING_WORDS = 3


class Field(NamedTuple):
    """One place in the files' paths, with what stands there in each."""

    values: tuple[str, ...]
    in_folder: bool  # rather than in the file's own name
    is_separator: bool = False  # or anything else that can have no role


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
    cuts = {name: _separators_and_tokens(name) for name in set(names)}
    if len({tuple(pieces[::2]) for pieces in cuts.values()}) > 1:
        return _split_irregular(names, in_folder)
    cut_names = [cuts[name] for name in names]
    fields = []
    for i, values in enumerate(zip(*cut_names, strict=True)):
        if i % 2:
            fields += _split_off_outer_words(values, in_folder)
        else:
            fields.append(Field(values, in_folder, is_separator=True))
    return fields


def _split_irregular(names: tuple[str, ...], in_folder: bool) -> list[Field]:
    """Names of varying length may still end in a sensor, and begin alike: A-squat-heavy and B-row-light2-rpe8."""
    endings = [match for match in map(_LAST_WORD.fullmatch, names) if match and is_sensor(match["word"])]
    if len(endings) == len(names) and len({match["mark"] for match in endings}) == 1:
        rests, marks, sensors = (tuple(match[part] for match in endings) for part in ("rest", "mark", "word"))
        return [*_split_into_tokens(rests, in_folder), Field(marks, in_folder, True), Field(sensors, in_folder)]
    numbered = [match for match in map(_BEFORE_TRIAL.fullmatch, names) if match]
    if len(numbered) == len(names) and len({match["trial"] for match in numbered}) == 1:
        heads, trials, rests = (tuple(match[part] for match in numbered) for part in ("head", "trial", "rest"))
        return [*_split_into_tokens(heads, in_folder), Field(trials, in_folder, True), Field(rests, in_folder, True)]
    fields: list[Field] = []
    while len(fields) < 2 * _MOST_OPENING_WORDS and any(re.search(r"\d", name) for name in names):
        openings = [match for match in map(_OPENING.fullmatch, names) if match]
        if len(openings) < len(names) or len({match["mark"] for match in openings}) > 1:
            break
        words, marks, names = (tuple(match[part] for match in openings) for part in ("word", "mark", "rest"))
        fields += [Field(words, in_folder), Field(marks, in_folder, is_separator=True)]
        if share_of_activities(words):  # What follows may be more of the activity, or a remark.
            return [*fields, Field(names, in_folder, is_separator=True)]
    return [*fields, Field(names, in_folder)]


def _separators_and_tokens(name: str) -> list[str]:
    """They take turns, with a separator at each end: "walk_01" gives "", "walk", "_", "01", ""."""
    edges = [edge for token in _TOKEN.finditer(name) for edge in token.span()]
    return [name[start:stop] for start, stop in pairwise([0, *edges, len(name)])]


def _split_off_outer_words(values: tuple[str, ...], in_folder: bool) -> list[Field]:
    """A run of words may hold several fields: ann_walking_upstairs, or walking_gyro."""
    numbered = [match for match in map(_NUMBERED_WORD.fullmatch, values) if match]
    if len(numbered) == len(values) and any(match["number"] for match in numbered):
        words, numbers = (tuple(match[part] for match in numbered) for part in ("word", "number"))
        if len(set(words)) > 1:
            return [Field(words, in_folder), Field(numbers, in_folder, is_separator=True)]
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
    if share_matching(MANNER, words) > 0:
        return False
    if all(map(is_sensor, words)) and not any(map(is_sensor, rests)):
        return True
    if share_matching(GIVEN_NAME, words) > 0 and share_matching(GIVEN_NAME, rests) == 0:
        return True
    # In brush_teeth and eat_soup, each word comes with one activity, and is a part of its name.
    recurs = len(set(zip(words, rests, strict=True))) > len(set(words))
    return recurs and share_of_activities(words) == 0 and share_of_activities(rests) > 0
