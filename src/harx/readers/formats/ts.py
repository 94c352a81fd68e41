"""The .ts format of aeon and sktime: a line for each recording, with colons between its dimensions and its label."""

import numpy as np
import polars as pl

from harx.core.errors import InputError, at, suggest
from harx.core.notes import Notes
from harx.readers.files.listing import File
from harx.readers.formats import cells, decoding
from harx.readers.formats.cells import Cells
from harx.readers.options import Options


def read(file: File, options: Options, notes: Notes) -> list[Cells]:
    text = decoding.whole_text(file, options.encoding, notes)
    declared: dict[str, list[str]] = {}
    cases: list[pl.DataFrame] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or line.startswith(("#", "%")):
            continue
        with at(f"{file.where}:{number}"):
            if "data" in declared:
                cases.append(_case(line, declared, name=str(len(cases) + 1)))
                if cases[-1].width != cases[0].width:
                    raise InputError("it has other dimensions than the lines above. It may be damaged or cut short.")
            elif line.startswith("@"):
                tag, *values = line.split()
                declared[tag[1:].lower()] = values
            else:
                raise InputError("a .ts file begins with lines such as @problemName, and then @data.")
    if not cases:
        raise InputError(f"{file.where}: no line of samples follows @data. It may be cut short.")
    if not text.endswith("\n"):
        decoding.note_unfinished_line(file.where, notes)
    return [cells.of_frame(file.where, pl.concat(cases), device="aeon .ts", options_used=("encoding",))]


def _case(line: str, declared: dict[str, list[str]], name: str) -> pl.DataFrame:
    if _is_on(declared, "timestamps"):
        raise InputError("harx does not read .ts files with time stamps. Save it without them, or as CSV.")
    dimensions = line.split(":")
    label = dimensions.pop() if _is_on(declared, "classlabel") or _is_on(declared, "targetlabel") else ""
    classes = declared.get("classlabel", [])[1:]
    if classes and label.strip().lower() not in map(str.lower, classes):
        raise InputError(
            f'it ends in "{label[-20:]}", which is no class, so it may be cut short. {suggest(label, classes)}'
        )
    try:
        series = [np.array(dimension.replace("?", "nan").split(","), float) for dimension in dimensions]
    except ValueError as error:
        raise InputError(f"{error}. Mend the line.") from None
    lengths = {str(len(values)) for values in series}
    if _is_on(declared, "equallength"):
        lengths.update(declared.get("serieslength", []))
    if len(lengths) != 1 or declared.get("dimensions", [str(len(series))]) != [str(len(series))]:
        raise InputError("its dimensions are not as many or as long as declared. It may be damaged or cut short.")
    frame = pl.DataFrame({f"dim{i}": values for i, values in enumerate(series)}).with_columns(recording=pl.lit(name))
    return frame.with_columns(label=pl.lit(label)) if classes else frame


def _is_on(declared: dict[str, list[str]], tag: str) -> bool:
    return [value.lower() for value in declared.get(tag, [])[:1]] == ["true"]
