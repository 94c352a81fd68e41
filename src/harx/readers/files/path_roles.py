"""Which field of a folder's paths names the subject, which the activity and which the sensor.

A wrong subject gives a false score for unseen people, so a field is taken for one only on good evidence.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from harx.readers.files import path_words as words
from harx.readers.files.path_fields import Field, share_matching, share_of_activities
from harx.readers.names import is_sensor

Roles = dict[int, str]  # by the index of a field

_NEITHER = f"{words.TRIAL_ID}|{words.SPLIT}|{words.DATE}"  # What is neither a subject nor an activity.
_NUMBER = r"\d+"
_WORDS = r"\D+"
_INITIAL = "(?-i:[A-Z])"
_CODE = r"[a-z]{1,4}[-_ ]?\d{1,4}"  # "HC01"
_LEAST_SHARE_OF_ACTIVITIES = 0.3  # of a field's values, for it to be known by them


class Assignment(NamedTuple):
    """The roles that are sure, and the other assignments that may be right instead."""

    roles: Roles
    unsure_role: str = ""
    unsure_field: int = 0
    alternatives: tuple[Roles, ...] = ()


class _Assigner:
    def __init__(self, fields: list[Field], wanted: set[str]) -> None:
        self.fields = fields
        self.roles: Roles = {}
        self.unfilled = set(wanted)
        self.free = {i: field for i, field in enumerate(fields) if not field.is_separator and _varies(field)}

    def assign(self, role: str, fits: Callable[[Field], bool]) -> None:
        """Give the role, if it is unfilled, to the first free field that fits."""
        fitting = [i for i, field in self.free.items() if role in self.unfilled and fits(field)]
        if fitting:
            self.roles[fitting[0]] = role
            self.unfilled.remove(role)
            del self.free[fitting[0]]

    def place_of(self, role: str) -> int | None:
        return next((i for i, own in self.roles.items() if own == role), None)


def assign_roles(
    fields: list[Field], wanted: set[str], folder: str, first_label: str, tells_columns: Callable[[Field], bool]
) -> Assignment:
    """The surest signs are tried first.

    folder: The name of the folder that holds all the paths.
    first_label: What the first file's own column says of its activity, if it has one.
    tells_columns: Whether files have other signals wherever a field differs.
    """
    found = _Assigner(fields, wanted)
    found.assign("sensor", _mostly_sensors)
    if found.roles:  # The folder and the name may both tell of it.
        found.unfilled.add("sensor")
        found.assign("sensor", _mostly_sensors)
        found.unfilled.discard("sensor")
    found.assign("sensor", tells_columns)
    found.free = {i: field for i, field in found.free.items() if field.values[0].casefold() != first_label.casefold()}

    # Beside p1, an s01 may count sessions or segments.
    found.assign("subject", lambda field: _all_match(words.SUBJECT_ID, field) and _none_match(r"s\W?_?\d+", field))
    found.assign("subject", lambda field: _all_match(words.SUBJECT_ID, field))
    shares = [share_of_activities(field.values) for field in found.free.values()]
    best_share = max([_LEAST_SHARE_OF_ACTIVITIES, *shares])
    found.assign("activity", lambda field: share_of_activities(field.values) >= best_share)
    found.assign("activity", lambda field: _all_match(words.ACTIVITY_ID, field))
    found.assign("subject", lambda field: _may_be_people(field) and _follows_word_for_people(field, fields, folder))
    found.assign("subject", lambda field: _may_be_people(field) and not _none_match(words.GIVEN_NAME, field))

    is_guess = "activity" in found.unfilled
    for unlikely in (f"{_INITIAL}|{words.CIRCUMSTANCE}", _INITIAL):
        for in_folder in (False, True):
            found.assign("activity", _words_other_than(unlikely, in_folder))
    if "subject" in found.unfilled and (unsure := _unsure_subject(found, activity_is_guess=is_guess)):
        return unsure
    if "activity" in found.unfilled and (unsure := _unsure_activity(found)):
        return unsure
    if "subject" in found.unfilled:  # With one name throughout, there is one subject, and that is what they are called.
        named = [i for i, field in enumerate(fields) if not _varies(field) and _all_match(_ONE_PERSON, field)]
        found.roles |= dict.fromkeys(named[:1], "subject")
    return Assignment(found.roles)


_ONE_PERSON = f"{_INITIAL}|{words.GIVEN_NAME}"


def _words_other_than(unlikely: str, in_folder: bool) -> Callable[[Field], bool]:
    def fits(field: Field) -> bool:
        are_words = _all_match(_WORDS, field) and _none_match(_NEITHER, field)
        return field.in_folder == in_folder and are_words and not _all_match(unlikely, field)

    return fits


def _unsure_subject(found: _Assigner, activity_is_guess: bool) -> Assignment | None:
    """Words, initials, codes or numbers that stand where people's names would."""
    activity = found.place_of("activity")
    candidates = []
    for i, field in found.free.items():
        crosses = activity is not None and _crosses(field, found.fields[activity])
        stands_alone = field.in_folder and _is_whole_name(i, found.fields)
        if _all_match(_NUMBER, field):  # After the activity, or as a file's name, a number counts takes.
            fits = stands_alone or (crosses and activity is not None and i < activity)
        else:
            fits = _all_match(f"{_WORDS}|{_CODE}", field) and (crosses or stands_alone or activity is None)
        if fits and _may_be_people(field):
            candidates.append(i)
    if not candidates:
        return None
    alternatives = [found.roles | {i: "subject"} for i in candidates]
    if activity_is_guess and activity is not None:
        alternatives.append(found.roles | {activity: "subject", candidates[0]: "activity"})
    elif "activity" in found.unfilled:
        alternatives.append(found.roles | {candidates[0]: "activity"})
    return Assignment(found.roles, "subject", candidates[0], tuple(alternatives))


def _unsure_activity(found: _Assigner) -> Assignment | None:
    """Numbers or codes that come back in several paths may stand for activities, or count takes."""
    recordings = len(
        set(zip(*(field.values for i, field in enumerate(found.fields) if found.roles.get(i) != "sensor"), strict=True))
    )
    repeating = [
        i for i, field in found.free.items() if len(set(field.values)) < recordings and _none_match(_NEITHER, field)
    ]
    if not repeating:
        return None
    return Assignment(found.roles, "activity", repeating[0], tuple(found.roles | {i: "activity"} for i in repeating))


def _may_be_people(field: Field) -> bool:
    is_other = not _none_match(f"{_NEITHER}|{words.CIRCUMSTANCE}", field)
    return not is_other and share_of_activities(field.values) < _LEAST_SHARE_OF_ACTIVITIES


def _follows_word_for_people(field: Field, fields: list[Field], folder: str) -> bool:
    """As in subjects/01 or user_kim."""
    named = [own for own in fields if not own.is_separator]
    place = next(i for i, own in enumerate(named) if own is field)
    before = named[place - 1].values if place else (folder,)
    return share_matching(words.PEOPLE, before) == 1


def _is_whole_name(place: int, fields: list[Field]) -> bool:
    """Whether the field is all of a folder's name."""
    neighbours = fields[max(0, place - 1) : place] + fields[place + 1 : place + 2]
    return all(neighbour.values[0] in ("", "/") for neighbour in neighbours)


def _crosses(field: Field, activities: Field) -> bool:
    """Whether one of its values comes with several activities, as a person's name does."""
    seen = defaultdict(set)
    for value, activity in zip(field.values, activities.values, strict=True):
        seen[value].add(activity)
    return any(len(own) > 1 for own in seen.values())


def _varies(field: Field) -> bool:
    return len({value.casefold() for value in field.values}) > 1


def _mostly_sensors(field: Field) -> bool:
    distinct = set(field.values)
    return sum(map(is_sensor, distinct)) > max(1, len(distinct) / 2)


def _all_match(pattern: str, field: Field) -> bool:
    return share_matching(pattern, field.values) == 1


def _none_match(pattern: str, field: Field) -> bool:
    return share_matching(pattern, field.values) == 0


def as_pattern(fields: list[Field], roles: Roles) -> str:
    """The fields written as a pattern without a suffix, such as "{subject}/{activity}_*"."""
    pieces = []
    for i, field in enumerate(fields):
        if i in roles:
            pieces.append(f"{{{roles[i]}}}")
        # A number or a date that happens to be the same in today's files will differ in tomorrow's.
        elif len(set(field.values)) > 1 or re.search(_NUMBER, field.values[0]):
            pieces.append(f"{_shared_word(field)}*")
        else:
            pieces.append(field.values[0])
    return "".join(pieces)


def _shared_word(field: Field) -> str:
    """The trial_ of trial_1 and trial_2. It is spelled out, or an {activity} before it would take it in."""
    openings = {re.sub(r"(?<=[a-z][-_ ])\d+$", "", value, flags=re.IGNORECASE) for value in field.values}
    return openings.pop() if len(openings) == 1 and not openings & set(field.values) else ""
