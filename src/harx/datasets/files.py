"""A user's own files as a data set."""

import hashlib
from collections.abc import Iterator
from dataclasses import KW_ONLY
from typing import TYPE_CHECKING, Annotated

from harx.core.errors import InputError
from harx.core.recordings import Recording
from harx.datasets.base import Dataset
from harx.readers.devices import profiles
from harx.readers.files.listing import File, find
from harx.readers.options import NO_COLUMN, RELATIVE, Labelling, Options, RelativePath

if TYPE_CHECKING:
    from harx.readers.assemble import Reading


class Files(Dataset, Options, name="files"):
    """Your own recordings: tables in text, Parquet or Excel, or what a device exports. harx init fills this in.

    path: A file, a folder, a zip, or a pattern such as "data/{subject}/{activity}_*.csv". Files whose paths differ
        only in {sensor} are aligned by time.
    annotations: A table of start, end and label, or a pattern for several. It may have a subject or a file column.
        Or what BORIS, ELAN or Label Studio exports.
    end_included: Whether a span's end is its last sample, or the first after it. By default, as abutting spans suggest.
    tier: Which of several layers of labels to use: a tier of ELAN, a subject of BORIS, a label set of Label Studio.
    time_zone: Where only the samples or only the spans state a zone, that of the others, as in Europe/Berlin.
    """

    path: RelativePath
    _: KW_ONLY
    annotations: Annotated[str | None, RELATIVE] = None
    end_included: bool | None = None
    tier: str | None = None
    time_zone: str | None = None

    def _check(self) -> None:
        Options._check(self)
        for name in ("end_included", "tier", "time_zone"):
            if getattr(self, name) is not None and not self.annotations:
                raise InputError(f"{name} has no effect without annotations. Remove it.")
        for role in ("subject", "activity"):
            from_path = f"{{{role}}}" in self.path
            from_column = self.column_for(role) not in (None, NO_COLUMN)
            from_spans = role == "activity" and bool(self.annotations)
            if [from_path, from_column, from_spans].count(True) > 1:
                raise InputError(f"the {role} is given in two ways, so one would be ignored. Remove one.")

    def fingerprint(self) -> str:
        total = hashlib.sha256()
        for pattern in filter(None, (self.path, self.annotations)):
            files, skipped = find(pattern)
            total.update(repr([skipped, [(file.name, file.digest()) for file in files]]).encode())
            total.update(repr(self._companions(files)).encode())
        total.update(repr([profile.model_dump_json() for profile in profiles.in_use(self)]).encode())
        return total.hexdigest()

    def _companions(self, files: list[File]) -> list[str]:
        """The text of the files in which devices keep facts about their recordings."""
        one_in_each_folder = {file.name.rpartition("/")[0]: file for file in files}
        known = profiles.in_use(self)
        return [profile.companion_of(file) for file in one_in_each_folder.values() for profile in known]

    def read(self) -> Iterator[Recording]:
        return self.reading().recordings()

    def reading(self, needs_labels: bool = True) -> "Reading":
        """The reader of these files, which can also say what it understood."""
        from harx.readers.assemble import Reading  # It imports Polars, which most commands can do without.

        labelling = Labelling(self.annotations, self.end_included, self.tier, self.time_zone)
        return Reading.of_path(self.path, self, labelling, needs_labels)
