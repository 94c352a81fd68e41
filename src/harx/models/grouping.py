"""Files -> the recordings among them. A folder may hold the sensors of one recording, or many recordings."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import PurePosixPath
from typing import NamedTuple

from harx.chain.fitted import FittedChain
from harx.core.errors import InputError
from harx.core.notes import Notes
from harx.core.recordings import natural
from harx.models.inputs import BETWEEN_WORDS, TableInput
from harx.models.pairing import UnpairedError
from harx.readers import folder
from harx.readers.devices import recognition
from harx.readers.files.listing import File, stem
from harx.readers.formats.dialect import NotARecordingError
from harx.readers.names import is_sensor
from harx.readers.options import Options


class Group(NamedTuple):
    """The files of one recording."""

    name: str  # "" if it is the only one
    subject: str  # "" unless the pattern has {subject}
    files: list[File]


class Grouped(NamedTuple):
    recordings: list[Group]
    side_files: list[str]  # a sentence for each file that is no recording, such as a list of the subjects
    failures: list[str]  # a sentence for each recording that the model cannot label


def group(model: FittedChain, files: Sequence[File], options: Options) -> Grouped:
    """Files of two subjects are never one recording."""
    files = folder.decide(list(files), options, needs_rate=False)
    by_subject = defaultdict(list)
    for file in files:
        by_subject[file.fields.get("subject", "")].append(file)
    found = Grouped([], [], [])
    for subject in sorted(by_subject, key=natural):
        own = _group_one_subject(model, by_subject[subject], subject, options)
        found.recordings.extend(own.recordings)
        found.side_files.extend(own.side_files)
        found.failures.extend(own.failures)
    return found


def _group_one_subject(model: FittedChain, files: list[File], subject: str, options: Options) -> Grouped:
    """The files are several recordings if two groups of them each hold all the model's channels, or one is damaged."""
    if len(files) > 1:
        recognised, _ = recognition.recognise(files, options)
        originals = {file.where: file for file in files}
        places = {word for channel in model.channels for word in channel.position.lower().split("_")}
        namings: list[Callable[[File], str]] = [lambda file: _without_sensor(file, places), _folder]
        for name_of in namings:
            groups = defaultdict(list)
            for file in recognised:
                groups[name_of(file)].append(originals[file.where])
            if len(groups) > 1:
                found = _complete_groups(model, groups, subject, options)
                if len(found.recordings) > 1 or (found.recordings and found.failures):
                    return found
    return Grouped([Group(files[0].recording if subject else "", subject, files)], [], [])


def _complete_groups(model: FittedChain, groups: dict[str, list[File]], subject: str, options: Options) -> Grouped:
    found = Grouped([], [], [])
    errors = {}
    for name in sorted(groups, key=natural):
        try:
            TableInput.of_files(model, groups[name], options, Notes())
            found.recordings.append(Group(name, subject, groups[name]))
        except InputError as error:
            errors[name] = error
    suffixes = {PurePosixPath(file.name).suffix for own in found.recordings for file in own.files}
    for name, refusal in errors.items():
        sentences = found.side_files if _is_side_file(refusal, groups[name], suffixes, options) else found.failures
        sentences.append(f"Not labelled: {refusal}")
    return found


def _is_side_file(error: InputError, files: list[File], suffixes: set[str], options: Options) -> bool:
    """A table of something other than motion, or text with another suffix than the recordings have."""
    if isinstance(error, NotARecordingError):
        return all(PurePosixPath(file.name).suffix not in suffixes for file in files) or _have_rows(files, options)
    with suppress(InputError):
        tables = [table for file in files for table in recognition.tables(file, options, Notes())]
        return isinstance(error, UnpairedError) and not any(table.has_motion for table in tables)
    return False


def _have_rows(files: list[File], options: Options) -> bool:
    with suppress(InputError):
        return all(len(recognition.cells_of(file, options, Notes())[0].sample) for file in files)
    return False


def _without_sensor(file: File, places: set[str]) -> str:
    """monday/acc.csv and monday_wrist_gyro.csv both give monday."""
    if "sensor" in file.fields:
        return file.recording
    path = PurePosixPath(stem(file.first_name))
    words = BETWEEN_WORDS.split(path.name)
    kept = [word for word in words if not (is_sensor(word) or word.lower() in places)]
    return f"{path if kept == words else path.parent / '_'.join(kept)} {file.copy_mark}".rstrip()


def _folder(file: File) -> str:
    return str(PurePosixPath(file.name).parent)
