"""The continuous pieces of a new recording, each as one array."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from harx.chain.fitted import FittedChain
from harx.core.notes import Notes
from harx.models.inputs import SampleBlock, TableInput
from harx.readers.files.listing import File
from harx.readers.options import Options


class Part(NamedTuple):
    start: float  # seconds on the recording's clock
    samples: np.ndarray
    first: int = 0
    stop: int | None = None


class Incoming:
    def __init__(self, model: FittedChain, files: Sequence[File], options: Options, notes: Notes) -> None:
        self._input = TableInput.of_files(model, files, options, notes)
        self.where = self._input.where
        self.zone = self._input.zone

    def parts(self, margin: int, stride: int) -> Iterator[Part]:
        pieces: dict[tuple[str, str], list[list[SampleBlock]]] = {}
        for block in self._input.blocks():
            own = pieces.setdefault((block.subject, block.trial), [])
            if block.opens:
                own.append([])
            own[-1].append(block)
        for blocks in (piece for own in pieces.values() for piece in own):
            yield Part(blocks[0].start, np.concatenate([block.samples for block in blocks]))
