"""What a spec said about its training files, kept in the model so that new files of that kind are read alike."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from harx.core.errors import InputError
from harx.core.notes import Notes
from harx.readers.devices import recognition
from harx.readers.files.listing import File
from harx.readers.formats.cells import Cells
from harx.readers.joining.sampling import measured_rate
from harx.readers.names import key, tidy
from harx.readers.options import NO_COLUMN, Options

_TEXT_OPTIONS = ("encoding", "separator", "decimal", "header_line", "first_line", "sheet", "device")
_COLUMN_OPTIONS = ("time_column", "subject_column", "recording_column", "sensor_column")
_CLOCK_OPTIONS = ("time_unit", "time_format")
# The model's channels already hold what `units` and `keep` said.
_REMEMBERED = ("columns", "ignore", "gap", "missing", *_TEXT_OPTIONS, *_COLUMN_OPTIONS, *_CLOCK_OPTIONS)
_MOST_RATE_RATIO = 30  # A file that would be so much faster or slower than the model counts time in another unit.


@dataclass(frozen=True)
class TrainingLayout:
    """The options that described the training files, and what a file must look like for them to apply.

    header: As the training files have it, or None if they have none.
    selections: The numbers of the columns that a new file may have: all, or all but some that labelling can do without.
    """

    options: dict[str, Any]
    header: list[str] | None
    selections: list[list[int]]

    @classmethod
    def of(cls, files: list[File], options: Options) -> "TrainingLayout | None":
        """None if harx found everything from the files, since it can do so again."""
        given = {name: getattr(options, name) for name in _REMEMBERED}
        given = {name: value for name, value in given.items() if value != getattr(Options, name)}
        if options.profiles:  # The model cannot take the file of profiles with it.
            given.pop("device", None)
        file = recognition.recognise(files, options)[0][0]
        table = next(recognition.tables(file, options, Notes()))
        if options.rate and "time" in table.clock.read(table.cells.sample) and table.clock.unit == "samples":
            given |= {"time_unit": "samples", "rate": options.rate}
        if not given:
            return None
        every = range(len(options.columns or table.headings))
        labels = {table.roles.get("activity")}
        names = labels | {table.roles.get("subject"), table.roles.get("recording")}
        selections = [[i for i in every if i not in absent] for absent in ((), labels, names)]
        return cls(given, recognition.cells_of(file, options, Notes())[0].header, [*selections, list(table.channels)])

    def options_for(self, files: Sequence[File], asked: Options, rate: float, notes: Notes) -> Options:
        """The options that the user asks for, over the remembered ones if a file looks like those of the training."""
        text_options = asked.over({name: self.options[name] for name in _TEXT_OPTIONS if name in self.options})
        for file in recognition.recognise(list(files), text_options)[0]:
            try:
                cells = recognition.cells_of(file, text_options, Notes())[0]
            except InputError:  # It is of another kind, or it is reported when it is read.
                continue
            if remembered := self._fitting(cells, asked):
                if not _clock_fits(file, asked, remembered, rate):
                    remembered = {name: remembered[name] for name in remembered if name not in (*_CLOCK_OPTIONS, "rate")}
                if shown := "; ".join(f"{name}: {_shown(value)}" for name, value in remembered.items()):
                    notes.add("read_as_in_training", f"It is read as the training files were, with {shown}.")
                return asked.over(remembered)
        return asked.over({})

    def _fitting(self, cells: Cells, asked: Options) -> dict[str, Any]:
        """The remembered options that suit this table and that the user leaves open. Another kind of table gets none."""
        selection = next((own for own in self.selections if self._has_columns(cells, own)), None)
        has_known_header = self.header and cells.header and set(map(key, cells.header)) <= set(map(key, self.header))
        if selection is None and ("columns" in self.options or not has_known_header):
            return {}
        options = dict(self.options)
        if selection and "columns" in options:
            options["columns"] = tuple(options["columns"][i] for i in selection)
        headings = {key(heading) for heading in asked.columns or options.get("columns") or cells.header or ()}
        for name in _COLUMN_OPTIONS:
            if headings and options.get(name, NO_COLUMN) != NO_COLUMN and key(options[name]) not in headings:
                del options[name]
        return {name: value for name, value in options.items() if getattr(asked, name) == getattr(Options, name)}

    def _has_columns(self, cells: Cells, selection: list[int]) -> bool:
        width = len(cells.numeric)
        ends_in_separator = (tidy(cells.sample[str(width - 1)]) == "").all()
        if len(selection) not in (width, width - 1) or (len(selection) < width and not ends_in_separator):
            return self.header == cells.header and selection == self.selections[0] and len(selection) == width - 1
        if not self.header or not cells.header:
            return not self.header and not cells.header
        return [key(self.header[i]) for i in selection] == [key(heading) for heading in cells.header[: len(selection)]]


def _clock_fits(file: File, asked: Options, remembered: dict[str, Any], rate: float) -> bool:
    with suppress(InputError):
        table = next(recognition.tables(file, asked.over(remembered), Notes()))
        time = table.clock.read(table.cells.sample).get("time")
        measured = None if time is None else measured_rate(time)
        return measured is not None and 1 / _MOST_RATE_RATIO < measured / rate < _MOST_RATE_RATIO
    return False


def _shown(value: Any) -> str:
    return ", ".join(value) if isinstance(value, list | tuple) else str(value)
