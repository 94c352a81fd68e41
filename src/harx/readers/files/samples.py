"""A large folder is judged by a sample of its files."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TypeVar

from harx.readers.files.listing import File

SAMPLE_SIZE = 8
_FEW = 64  # So many files of one kind are quick enough to judge one by one.
_DIGITS = re.compile(r"\d+")

_Verdict = TypeVar("_Verdict")


def sample(files: Sequence[File]) -> list[File]:
    """A few files from all over the list, with the first and the last."""
    if len(files) <= SAMPLE_SIZE:
        return list(files)
    return [files[place * (len(files) - 1) // (SAMPLE_SIZE - 1)] for place in range(SAMPLE_SIZE)]


def judged_by_kind(files: Sequence[File], judge: Callable[[File], _Verdict]) -> list[_Verdict]:
    """Each file's verdict. Many files whose names differ only in their digits share one, if a sample agrees on it."""
    kinds: dict[str, list[File]] = defaultdict(list)
    for file in files:
        kinds[_DIGITS.sub("0", file.name.rpartition("/")[2])].append(file)
    verdicts: dict[str, _Verdict] = {}
    for kind in kinds.values():
        of_sample = [judge(file) for file in sample(kind)] if len(kind) > _FEW else []
        agree = bool(of_sample) and all(verdict == of_sample[0] for verdict in of_sample)
        verdicts |= {file.where: of_sample[0] if agree else judge(file) for file in kind}
    return [verdicts[file.where] for file in files]
