"""All of a user's files -> Recordings.

The rate, the channels and the spelling of names depend on all the files together. So a first pass, `Parts`, reads them
all, and only a second one makes the recordings.
"""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from harx.core.errors import InputError, listing
from harx.core.notes import Notes
from harx.core.recordings import Recording, Run, runs_of
from harx.readers.devices import recognition
from harx.readers.files.listing import File, find
from harx.readers.joining import agreement, grid, streaming
from harx.readers.joining.parts import Parts, RecordingId
from harx.readers.labels.annotations import Annotations, Labeller
from harx.readers.labels.span_tables import read_spans
from harx.readers.names import key
from harx.readers.options import Labelling, Options

MOST_ROWS_AT_ONCE = 1_000_000  # A longer recording of one sensor is put on its grid a block at a time.
_MARGIN = 256  # samples, in which the filter against aliasing settles


@dataclass
class Reading:
    """Reads files as `recordings` is iterated, and then holds what was understood of them.

    where: What messages call the files.
    needs_labels: Refuse a recording that nothing labels.
    """

    files: list[File]
    where: str
    options: Options
    annotations: Annotations | None = None
    needs_labels: bool = True
    notes: Notes = field(default_factory=Notes)
    other_files: dict[str, str] = field(default_factory=dict)  # the reason for each that is not read

    parts: Parts = field(init=False)
    channels: list[agreement.Shared] = field(init=False)
    rate: float = field(init=False)
    _labeller: Labeller | None = None

    @classmethod
    def of_path(cls, path: str, options: Options, labelling: Labelling, needs_labels: bool = True) -> "Reading":
        """Of the files that a path or a pattern means."""
        notes = Notes()
        files, skipped = find(path)
        span_files = find(labelling.annotations)[0] if labelling.annotations else []
        span_paths = {file.where for file in span_files}
        files = [file for file in files if file.where not in span_paths]
        if not files:
            raise InputError(f"{path}: it matches only the labels. Give the recordings as path.")
        skipped = [name for name in skipped if not any(span_path.endswith(name) for span_path in span_paths)]
        annotations = None
        if labelling.annotations:
            spans = [span for file in span_files for span in read_spans(file, options, labelling.tier, notes)]
            annotations = Annotations(labelling, spans)
        other_files = dict.fromkeys(skipped, "it does not fit the pattern, or holds no samples")
        return cls(files, path, options, annotations, needs_labels, notes, other_files)

    def recordings(self) -> Iterator[Recording]:
        """The last one carries the notes on them all."""
        files, left_out = recognition.recognise(self.files, self.options)
        self.other_files |= left_out
        self.notes.add(
            "files_left_out",
            f"{{}} table(s) are not read as recordings: {listing(self.other_files, 3)}.",
            len(self.other_files),
        )
        held_back = None  # The notes are complete only at the end, so the last recording must wait for them.
        with tempfile.TemporaryFile() as store:
            self.parts = Parts(store, self.options, self.notes)
            self._first_pass(files)
            for recording_id in self.parts.by_recording:
                for recording in self._pieces_of(recording_id):
                    if held_back:
                        yield held_back
                    held_back = recording
        if held_back is None:
            raise InputError(f"{self.where}: no whole row is left. List columns that are mostly empty under ignore.")
        if self._labeller:
            self._labeller.finish()
        yield replace(held_back, notes=tuple(self.notes))

    def _first_pass(self, files: list[File]) -> None:
        for span in self.annotations.spans if self.annotations else ():
            self.parts.activities.add(span.activity)
        self.parts.read(files)
        if self.needs_labels and not self.annotations:
            self.parts.require_labels()
        self.channels = agreement.channels(self.parts, self.options, self.notes)
        self.rate = self.options.rate or agreement.rate(list(self.parts), self.options)
        if self.annotations:
            self._labeller = Labeller(self.annotations, self.parts.by_recording, self.rate, self.notes)

    def _pieces_of(self, recording_id: RecordingId) -> Iterator[Recording]:
        """One for each continuous piece, or several that continue one another."""
        own_parts = self.parts.by_recording[recording_id]
        channels = tuple(shared.channel for shared in self.channels)
        keys_as_read = [key(channel.name) for part in own_parts for channel in part.channels]
        columns = [keys_as_read.index(key(channel.name)) for channel in channels]
        in_order = columns == sorted(columns)
        subject = self.parts.subjects.usual(recording_id.subject)
        # The subjects of a long table, and the pieces of a recording, each get a name of their own.
        subject_in_name = subject if own_parts[0].has_subject_column else ""
        name = " ".join(filter(None, (recording_id.name, subject_in_name, recording_id.trial)))

        chunks = self._chunks(recording_id)
        chunk = next(chunks, None)
        number = 1
        while chunk:
            following = next(chunks, None)
            own = slice(chunk.first, chunk.stop)
            samples = chunk.piece.samples[own] if in_order else chunk.piece.samples[own][:, columns]
            labels = None if chunk.labels is None else chunk.labels[own]
            runs = self._runs(recording_id, chunk.piece.start + chunk.first / self.rate, len(samples), labels)
            own_name = f"{name} #{number}".strip() if number > 1 or following else name
            yield Recording(own_name, subject, samples, self.rate, channels, runs, continues=chunk.stop is not None)
            number += chunk.stop is None
            chunk = following

    def _chunks(self, recording_id: RecordingId) -> Iterator[streaming.Chunk]:
        own_parts = self.parts.by_recording[recording_id]
        blocks = [self.parts.blocks(part, self.rate) for part in own_parts]
        if len(own_parts) == 1 and own_parts[0].rows > MOST_ROWS_AT_ONCE:
            yield from streaming.chunks(blocks[0], self.rate, self.options, self.notes, _MARGIN)
            return
        sensors = [grid.joined(list(own)) for own in blocks]
        for piece in grid.pieces(sensors, self.rate, self.options, self.notes):
            yield streaming.Chunk(piece, _labels_of_samples(sensors, piece))

    def _runs(self, recording_id: RecordingId, start: float, length: int, codes: np.ndarray | None) -> tuple[Run, ...]:
        usual = self.parts.activities.usual
        if self._labeller:
            runs = self._labeller.runs(recording_id, start, length)
            return tuple(run._replace(activity=usual(run.activity)) for run in runs)
        if codes is None:
            return ()
        spellings = [usual(label) if label else "" for label in self.parts.labels]
        first_code = {spelling: code for code, spelling in reversed(list(enumerate(spellings)))}
        if len(first_code) < len(spellings):
            codes = np.array([first_code[spelling] for spelling in spellings])[codes]
        return runs_of(codes, {code: spelling for spelling, code in first_code.items() if spelling})


def recordings_of_files(files: list[File], options: Options) -> Iterator[Recording]:
    """For files that hold their own labels, such as those of `listing.file_of_frame`."""
    return Reading(files, listing((file.where for file in files), 3), options).recordings()


def _labels_of_samples(sensors: Sequence[grid.Rows], piece: grid.Piece) -> np.ndarray | None:
    """By the sensor with the most labelled rows, since a slow one sees a change of activity late."""
    best = None
    most = -1
    for sensor, rows in zip(sensors, piece.rows, strict=True):
        if sensor.labels is not None:
            labelled_rows = int(np.count_nonzero(sensor.labels[rows[0] : rows[-1] + 1]))
            if labelled_rows > most:
                best, most = sensor.labels[rows], labelled_rows
    return best
