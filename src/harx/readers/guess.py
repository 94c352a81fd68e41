"""Look at a user's files, and guess the `files` parameters that read them."""

import re
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from harx.core.errors import InputError, listing
from harx.core.notes import Notes
from harx.readers.devices import recognition
from harx.readers.files import path_words
from harx.readers.files.listing import File, find, has_wildcard, is_plain_table, stem
from harx.readers.files.path_fields import Field, fields_of
from harx.readers.files.path_roles import Roles, as_pattern, assign_roles
from harx.readers.files.samples import judged_by_kind, sample
from harx.readers.formats.dialect import NotARecordingError
from harx.readers.labels.span_tables import holds_spans
from harx.readers.names import key, tidy
from harx.readers.options import NO_COLUMN, Options
from harx.readers.questions import Question, names_in
from harx.readers.tables.table import SensorTable

_MOST_SENSORS = 12
_NAMED_LIKE_LABELS = re.compile(r"(activity[-_ ])?(labels?|annotations?)", re.IGNORECASE)
_UNSET_LABELS = {"", "0", "-1"}  # what apps write while nobody sets a label
_ASKING = {
    "subject": "Do {} stand for different people? If they do not, a score for unseen subjects would be false.",
    "activity": "Do {} stand for different activities?",
}


class Guess(NamedTuple):
    parameters: dict[str, str]  # for `files`. They take nothing for granted that a question asks.
    sentences: list[str]  # one for each guess
    questions: list[Question]


def layout(path: Path, options: Options) -> Guess:
    every, _ = find(str(path), every_format=True)
    files, span_files = _recordings_and_spans(path, every, options)
    guess = Guess({"path": str(path)}, [], [])
    table = typical_table(files, options)
    roles = dict(table.roles)
    if "activity" in roles and options.activity_column is None and _has_one_label(files, options):
        heading = table.headings[roles.pop("activity")]
        guess.parameters["activity_column"] = NO_COLUMN
        guess.sentences.append(f'The column "{heading}" tells no two activities apart, so it is not the label.')
    for role, column in roles.items():
        if options.column_for(role) is None:
            guess.sentences.append(f'The {role} comes from the column "{table.headings[column]}".')

    if span_files and "activity" not in roles:
        names = [file.name for file in span_files]
        pattern = names[0] if len(names) == 1 else as_pattern(fields_of(names), {}) + _suffix(names)
        guess.parameters["annotations"] = str(path / pattern)
        guess.sentences.append(f"The labels come from the spans in {listing(names, 3)}.")

    if _is_folder_or_zip(path) and (len(every) > 1 or not is_plain_table(files[0].name)):
        wanted = {"subject", "activity"} - roles.keys()
        if span_files or options.activity_column not in (None, NO_COLUMN):
            wanted.discard("activity")
        is_labelled = "activity" in roles and table.file.name == files[0].name
        first_label = tidy(table.cells.sample[str(roles["activity"])])[0] if is_labelled else ""
        _guess_pattern(guess, path, files, wanted, first_label, options)

    if "subject" not in roles and "{subject}" not in guess.parameters["path"] and not guess.questions:
        guess.sentences.append(
            "Nothing names a subject, so there is one. If there are more, put {subject} in the path."
        )
    return guess


def _is_folder_or_zip(path: Path) -> bool:
    return not has_wildcard(str(path)) and (not path.expanduser().is_file() or path.suffix.lower() == ".zip")


def _recordings_and_spans(path: Path, every: list[File], options: Options) -> tuple[list[File], list[File]]:
    has_spans = judged_by_kind(every, lambda file: holds_spans(file, options))
    span_files = [file for file, is_labels in zip(every, has_spans, strict=True) if is_labels]
    files = [file for file, is_labels in zip(every, has_spans, strict=True) if not is_labels]
    if not files:
        raise InputError(f"{path}: this is a table of labels. Give the folder that holds it and the recordings.")
    # Beside a few tables, such as a list of subjects, the files of another format are the recordings.
    plain = [file for file in files if is_plain_table(file.name)]
    files = plain if 2 * len(plain) >= len(files) else [file for file in files if not is_plain_table(file.name)]
    files, _ = recognition.recognise(files, options, by_sample=True)
    files = _without_strays(files, options)
    # What lies above most of the files is no recording: a list of subjects, say.
    usual_depth, _ = Counter(file.name.count("/") for file in files).most_common(1)[0]
    return [file for file in files if file.name.count("/") >= usual_depth], span_files


def _without_strays(files: list[File], options: Options) -> list[File]:
    """A protocol.txt that is no table, or a labels.csv that lacks its spans, must not shape the pattern."""
    suffixes = Counter(_suffix([file.name]) for file in files)

    def is_stray(file: File) -> bool:
        if _NAMED_LIKE_LABELS.fullmatch(stem(file.name).rpartition("/")[2]):
            table = _first_table(file, options)
            return table is None or not table.has_motion
        is_unusual = len(suffixes) > 1 and suffixes[_suffix([file.name])] <= min(_MOST_SENSORS, len(files) / 2)
        return is_unusual and _first_table(file, options) is None

    return [file for file in files if not is_stray(file)] or files


def _first_table(file: File, options: Options) -> SensorTable | None:
    with suppress(NotARecordingError):
        return next(recognition.tables(file, options, Notes()))
    return None


def typical_table(files: list[File], options: Options) -> SensorTable:
    """The first that holds motion, or else the first that is a table at all."""
    tables = []
    for file in [*files[:_MOST_SENSORS], *sample(files[_MOST_SENSORS:])]:
        if table := _first_table(file, options):
            if table.has_motion:
                return table
            tables.append(table)
        if len(tables) > 1 and all(own.headings == tables[0].headings for own in tables[:2]):
            break
    return tables[0] if tables else next(recognition.tables(files[0], options, Notes()))


def _has_one_label(files: list[File], options: Options) -> bool:
    """Whether all the files have the same label throughout, and that is none or cannot be meant."""
    labels: set[str] = set()
    for file in [*sample(files), *files]:  # A sample is usually enough to find two.
        table = _first_table(file, options)
        if table and "activity" in table.roles:
            for frame in table.survey(channels=False):
                labels.update(frame["activity"].unique())
                if len(labels) > 1:
                    return False
    return labels <= _UNSET_LABELS or len({file.recording for file in files}) > 1


def _guess_pattern(
    guess: Guess, folder: Path, files: list[File], wanted: set[str], first_label: str, options: Options
) -> None:
    """Give the guess a pattern with what is sure of the wanted roles and of the sensor, and ask about the rest."""
    paths = [_without_known_sensor(file) for file in files]
    depth = min(path.count("/") for path in paths)
    deeper = [path for path in paths if path.count("/") > depth]
    # A retake in a folder of its own is no new subject: skip the extra folders where that leaves the fewest names.
    levels = range(depth + 1) if deeper else [0]
    skip_at = min(levels, key=lambda level: _distinct_names(_without_extra_folders(paths, depth, level)))
    fields = fields_of(_without_extra_folders(paths, depth, skip_at))
    found = assign_roles(
        fields, wanted | {"sensor"}, folder.stem, first_label, lambda field: _tells_columns(field, files, options)
    )

    def pattern(roles: Roles) -> str:
        names = (as_pattern(fields, roles) + _suffix(paths)).split("/")
        if deeper:
            names.insert(skip_at, "**")
        return str(folder.joinpath(*names))

    guess.parameters["path"] = pattern(found.roles)
    if deeper:
        guess.sentences.append(f"Some files lie deeper than the rest, so check the subjects: {listing(deeper, 3)}.")
    for i, role in found.roles.items():
        guess.sentences.append(f"The {role} comes from the path: {listing(dict.fromkeys(fields[i].values), 5)}.")
    if found.alternatives:
        text = _ASKING[found.unsure_role].format(listing(dict.fromkeys(fields[found.unsure_field].values), 5))
        guess.questions.append(Question.among(text, map(pattern, [*found.alternatives, found.roles])))
    elif "activity" in found.roles.values():
        guess.questions.extend(_on_unique_activities(guess.parameters["path"]))


def _on_unique_activities(pattern: str) -> list[Question]:
    """walk_park and walk_street may be two activities, or two recordings of one."""
    files, _ = find(pattern)
    activities = {file.fields["activity"] for file in files}
    if len(activities) < len({file.recording for file in files}):
        return []
    endings = [re.search("(?P<mark>[-_ .])(?P<word>[^-_ .]+)$", activity) for activity in activities]
    marks = {ending and ending["mark"] for ending in endings}
    if None in marks or len(marks) > 1:
        return []
    if any(
        ending and re.match(f"{path_words.MANNER}|{path_words.ACTIVITY}", ending["word"].lower()) for ending in endings
    ):
        return []
    shorter = pattern.replace("{activity}", f"{{activity}}{marks.pop()}*")
    if not 1 < len(names_in(shorter, "activity")) < len(activities):
        return []
    return [Question.among("Is each recording an activity of its own?", [shorter, pattern])]


def _suffix(paths: list[str]) -> str:
    suffixes = {path.removeprefix(stem(path)).lower() for path in paths}
    return suffixes.pop() if len(suffixes) == 1 else ".*"


def _without_known_sensor(file: File) -> str:
    """Where a profile has found the sensor in the name, a number stands for it, which the pattern makes a wildcard."""
    name = file.first_name
    found = recognition.sensor_in_name(file) if "sensor" in file.fields else None
    return name if found is None else f"{name[: found.start('sensor')]}0{name[found.end() :]}"


def _tells_columns(field: Field, files: list[File], options: Options) -> bool:
    """Whether files have other signals wherever this part of their names differs, as in any language sensors do."""
    examples = dict(zip(field.values, files, strict=True))
    if field.in_folder or len(examples) > _MOST_SENSORS:
        return False
    seen: set[tuple[str, str]] = set()
    tables = 0
    for table in filter(None, (_first_table(file, options) for file in examples.values())):
        signals = {(key(channel.name), channel.sensor) for channel in table.channels.values()}
        if signals & seen:
            return False
        seen |= signals
        tables += 1
    are_sensors = {sensor for _, sensor in seen} != {"acc", "body_acc"}  # Two people may have used two settings.
    return tables > 1 and are_sensors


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
