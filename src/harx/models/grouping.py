"""Files -> the recordings among them. A folder may hold the sensors of one recording, or many recordings."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from harx.chain.fitted import FittedChain
from harx.core.errors import InputError
from harx.core.notes import Notes
from harx.core.recordings import natural
from harx.models.inputs import BETWEEN_WORDS, TableInput
from harx.readers.devices import recognition
from harx.readers.files.listing import File, stem
from harx.readers.names import is_sensor
from harx.readers.options import Options


class Grouped(NamedTuple):
    recordings: dict[str, list[File]]  # by name. A single recording has none.
    left_out: list[str]  # a sentence for each group of files that the model cannot label


def group(model: FittedChain, files: Sequence[File], options: Options) -> Grouped:
    """The files are several recordings if two groups of them each hold all the model's channels."""
    if len(files) > 1:
        recognised, _ = recognition.recognise(list(files), options)
        originals = {file.where: file for file in files}
        places = {word for channel in model.channels for word in channel.position.lower().split("_")}
        namings: list[Callable[[File], str]] = [lambda file: _without_sensor(file, places), _folder]
        for name_of in namings:
            groups = defaultdict(list)
            for file in recognised:
                groups[name_of(file)].append(originals[file.where])
            found = _complete_groups(model, groups, options) if len(groups) > 1 else None
            if found and len(found.recordings) > 1:
                return found
    return Grouped({"": list(files)}, [])


def _complete_groups(model: FittedChain, groups: dict[str, list[File]], options: Options) -> Grouped:
    found = Grouped({}, [])
    for name in sorted(groups, key=natural):
        try:
            TableInput.of_files(model, groups[name], options, Notes())
            found.recordings[name] = groups[name]
        except InputError as error:
            found.left_out.append(f"Not labelled: {error}")
    return found


def _without_sensor(file: File, places: set[str]) -> str:
    """monday/acc.csv and monday_wrist_gyro.csv both give monday."""
    if "sensor" in file.fields:
        return file.recording
    path = PurePosixPath(stem(file.name))
    words = BETWEEN_WORDS.split(path.name)
    kept = [word for word in words if not (is_sensor(word) or word.lower() in places)]
    return str(path if kept == words else path.parent / "_".join(kept))


def _folder(file: File) -> str:
    return str(PurePosixPath(file.name).parent)
