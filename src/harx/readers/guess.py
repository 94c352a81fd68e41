"""Look at a user's files, and guess the `files` parameters that read them."""

import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from harx.core.errors import InputError, listing
from harx.core.notes import Notes
from harx.readers.devices import recognition
from harx.readers.files.listing import File, find, has_wildcard, is_plain_table, stem
from harx.readers.files.path_fields import SUBJECT_ID, TRIAL_ID, Field, fields_of, share_matching, share_of_activities
from harx.readers.labels.span_tables import holds_spans
from harx.readers.names import is_sensor, key
from harx.readers.options import NO_COLUMN, Options
from harx.readers.tables.table import SensorTable

_ACTIVITY_ID = r"(a|act|activity)[-_ ]?\d+"  # "a07"
_DATE = r"\d{4}\D?\d\d.*"  # "2024-03-14", "20240314T1000"
_TRIAL = f"{TRIAL_ID}|train|test|val|{_DATE}"  # What tells recordings apart, and is neither subject nor activity.
_NUMBER = r"\d+"
_WITHOUT_DIGITS = r"\D+"
_LEAST_SHARE_OF_ACTIVITIES = 0.3  # of a field's values, for it to be known by them
_MOST_SENSORS = 12
_UNSET_LABELS = {"", "0", "-1"}  # what apps write while nobody sets a label


def layout(path: Path, options: Options) -> tuple[dict[str, str], list[str]]:
    """Parameters for `files`, and a sentence for each guess."""
    files, span_files = _recordings_and_spans(path, options)
    parameters = {"path": str(path)}
    guesses = []
    table = _first_table(files[0], options)
    roles = dict(table.roles)
    if "activity" in roles and options.activity_column is None and _has_one_label(files, options):
        heading = table.headings[roles.pop("activity")]
        parameters["activity_column"] = NO_COLUMN
        guesses.append(f'The column "{heading}" tells no two activities apart, so it is not the label.')
    for role, column in roles.items():
        if options.column_for(role) is None:
            guesses.append(f'The {role} comes from the column "{table.headings[column]}".')

    if span_files and "activity" not in roles:
        names = [file.name for file in span_files]
        pattern = names[0] if len(names) == 1 else _pattern(fields_of(names), {}, names)
        parameters["annotations"] = str(path / pattern)
        guesses.append(f"The labels come from the spans in {listing(names, 3)}.")

    if (len(files) > 1 or span_files or not is_plain_table(files[0].name)) and _is_folder_or_zip(path):
        wanted = {"subject", "activity"} - roles.keys()
        if span_files or options.activity_column not in (None, NO_COLUMN):
            wanted.discard("activity")
        pattern, path_guesses = _guess_pattern(files, wanted, options)
        parameters["path"] = str(path.joinpath(*pattern.split("/")))
        guesses += path_guesses

    if "subject" not in roles and "{subject}" not in parameters["path"]:
        guesses.append("Nothing names a subject, so there is one. If there are more, put {subject} in the path.")
    return parameters, guesses


def _is_folder_or_zip(path: Path) -> bool:
    return not has_wildcard(str(path)) and (not path.expanduser().is_file() or path.suffix.lower() == ".zip")


def _recordings_and_spans(path: Path, options: Options) -> tuple[list[File], list[File]]:
    every, _ = find(str(path), every_format=True)
    span_files = [file for file in every if holds_spans(file, options)]
    files = [file for file in every if file not in span_files]
    if not files:
        raise InputError(f"{path}: this is a table of labels. Give the folder that holds it and the recordings.")
    # Beside a few tables, such as a list of subjects, the files of another format are the recordings.
    plain = [file for file in files if is_plain_table(file.name)]
    files = plain if 2 * len(plain) >= len(files) else [file for file in files if not is_plain_table(file.name)]
    files, _ = recognition.recognise(files, options)
    # What lies above most of the files is no recording: a list of subjects, say.
    usual_depth, _ = Counter(file.name.count("/") for file in files).most_common(1)[0]
    return [file for file in files if file.name.count("/") >= usual_depth], span_files


def _first_table(file: File, options: Options) -> SensorTable:
    return next(recognition.tables(file, options, Notes()))


def _has_one_label(files: list[File], options: Options) -> bool:
    """Whether all the files have the same label throughout, and that is none or cannot be meant."""
    labels: set[str] = set()
    for file in files:
        table = _first_table(file, options)
        if "activity" in table.roles:
            for frame in table.survey(channels=False):
                labels.update(frame["activity"].unique())
                if len(labels) > 1:
                    return False
    return labels <= _UNSET_LABELS or len({file.recording for file in files}) > 1


def _guess_pattern(files: list[File], wanted: set[str], options: Options) -> tuple[str, list[str]]:
    """A pattern with what it can find of the wanted roles and of the sensor, and its sentences."""
    paths = [_without_known_sensor(file) for file in files]
    depth = min(path.count("/") for path in paths)
    # A retake in a folder of its own is no new subject: skip the extra folders where that leaves the fewest names.
    skip_at = min(range(depth + 1), key=lambda level: _distinct_names(_without_extra_folders(paths, depth, level)))
    fields = fields_of(_without_extra_folders(paths, depth, skip_at))
    roles = _assign_roles(fields, wanted | {"sensor"}, lambda field: _tells_columns(field, files, options))
    levels = _pattern(fields, roles, paths).split("/")

    guesses = []
    deeper = [path for path in paths if path.count("/") > depth]
    if deeper:
        levels.insert(skip_at, "**")
        guesses.append(f"Some files lie deeper than the rest, so check the subjects: {listing(deeper, 3)}.")
    for i, role in roles.items():
        guesses.append(f"The {role} comes from the path: {listing(dict.fromkeys(fields[i].values), 5)}.")
    return "/".join(levels), guesses


def _without_known_sensor(file: File) -> str:
    """Where a profile has found the sensor in the name, a number stands for it, which the pattern makes a wildcard."""
    found = recognition.sensor_in_name(file) if "sensor" in file.fields else None
    if found is None:
        return file.name
    return f"{file.name[: found.start('sensor')]}0{file.name[found.end() :]}"


def _tells_columns(field: Field, files: list[File], options: Options) -> bool:
    """Whether files have other signals wherever this part of their names differs, as in any language sensors do."""
    examples = dict(zip(field.values, files, strict=True))
    if field.in_folder or len(examples) > _MOST_SENSORS:
        return False
    seen: set[tuple[str, str]] = set()
    for file in examples.values():
        signals = {(key(channel.name), channel.sensor) for channel in _first_table(file, options).channels.values()}
        if signals & seen:
            return False
        seen |= signals
    return True


def _without_extra_folders(paths: list[str], depth: int, level: int) -> list[str]:
    """The paths as if all lay `depth` folders down. Deeper ones lose the folders that begin at `level`."""
    shortened = []
    for path in paths:
        names = path.split("/")
        extra = path.count("/") - depth
        shortened.append("/".join(names[:level] + names[level + extra :]))
    return shortened


def _distinct_names(paths: list[str]) -> int:
    """Counted level by level."""
    return len({(level, name) for path in paths for level, name in enumerate(path.split("/"))})


def _assign_roles(fields: list[Field], wanted: set[str], tells_columns: Callable[[Field], bool]) -> dict[int, str]:
    """The role of each field that has one, by the field's index."""
    roles: dict[int, str] = {}
    unfilled = set(wanted)
    free = {i: field for i, field in enumerate(fields) if not field.is_separator and _varies(field)}
    shares = [share_of_activities(field.values) for field in free.values()]
    best_share = max([_LEAST_SHARE_OF_ACTIVITIES, *shares])

    def assign(role: str, fits: Callable[[Field], bool]) -> None:
        """Give the role, if it is unfilled, to the first free field that fits."""
        fitting = [i for i, field in free.items() if role in unfilled and fits(field)]
        if fitting:
            roles[fitting[0]] = role
            unfilled.remove(role)
            del free[fitting[0]]

    # The surest signs come first.
    assign("sensor", _mostly_sensors)
    if roles:  # The folder and the name may both tell of it.
        unfilled.add("sensor")
        assign("sensor", _mostly_sensors)
        unfilled.discard("sensor")
    assign("sensor", tells_columns)
    assign("subject", lambda field: _all_match(SUBJECT_ID, field))
    assign("activity", lambda field: share_of_activities(field.values) >= best_share)
    assign("activity", lambda field: _all_match(_ACTIVITY_ID, field))
    assign("activity", lambda field: not field.in_folder and _all_match(_WITHOUT_DIGITS, field))
    # No run is possible without an activity, so the subject may not take the only field that could give one.
    if "activity" not in unfilled:
        assign("subject", lambda field: _none_match(_TRIAL, field) and _none_match(_NUMBER, field))
    if "activity" not in unfilled or len(free) > 1:
        assign("subject", lambda field: field.in_folder and _none_match(_TRIAL, field))
    assign("activity", lambda field: _none_match(_TRIAL, field))
    return roles


def _varies(field: Field) -> bool:
    return len({value.casefold() for value in field.values}) > 1


def _mostly_sensors(field: Field) -> bool:
    distinct = set(field.values)
    return sum(map(is_sensor, distinct)) > max(1, len(distinct) / 2)


def _all_match(pattern: str, field: Field) -> bool:
    return share_matching(pattern, field.values) == 1


def _none_match(pattern: str, field: Field) -> bool:
    return share_matching(pattern, field.values) == 0


def _pattern(fields: list[Field], roles: dict[int, str], paths: list[str]) -> str:
    """The fields written as a pattern, such as "{subject}/{activity}_*.csv"."""
    pieces = []
    for i, field in enumerate(fields):
        if i in roles:
            pieces.append(f"{{{roles[i]}}}")
        # A number or a date that happens to be the same in today's files will differ in tomorrow's.
        elif len(set(field.values)) > 1 or re.search(_NUMBER, field.values[0]):
            pieces.append("*")
        else:
            pieces.append(field.values[0])
    suffixes = {path.removeprefix(stem(path)).lower() for path in paths}
    return "".join(pieces) + (suffixes.pop() if len(suffixes) == 1 else ".*")
