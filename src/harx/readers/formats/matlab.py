"""MATLAB files up to version 7, through SciPy."""

import io
import warnings
from typing import Any

import numpy as np

from harx.core.errors import InputError
from harx.core.notes import Notes
from harx.readers.files.listing import File
from harx.readers.formats import arrays
from harx.readers.formats.cells import Cells
from harx.readers.formats.libraries import reporting_damage
from harx.readers.options import Options


def read(file: File, options: Options, notes: Notes) -> list[Cells]:
    from scipy.io import loadmat

    with file.open() as stream:
        content = stream.read()
    if content.startswith(b"MATLAB 7.3"):
        raise InputError(f"{file.where}: it is a MATLAB 7.3 file. Save it again with save(..., '-v7').")
    # SciPy only warns of a variable that it cannot read.
    with reporting_damage(file, "a MATLAB file"), warnings.catch_warnings(action="error"):
        variables = loadmat(io.BytesIO(content), simplify_cells=True)
    named = {name: _texts_as_array(value) for name, value in variables.items() if not name.startswith("__")}
    return arrays.tables(file.where, named)


def _texts_as_array(value: Any) -> Any:
    """A cell array of texts, such as a label for each sample."""
    if isinstance(value, np.ndarray) and value.dtype == object and all(isinstance(item, str) for item in value.flat):
        return value.astype(str)
    return value
