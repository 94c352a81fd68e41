"""The described columns -> the table that the families' C reads, in the order that shares the most work."""

from collections.abc import Sequence

from harx.export.columns import ColumnInC, Signal, Work, rhythm_turns
from harx.export.program import POINTER_BYTES, NotExportableError, Program
from harx.features import rhythm
from harx.features.motion_base import Derivation

MOST_SIGNALS = 255  # Their numbers are bytes.
MOST_SETTINGS = 2**16 - 1
COLUMN_BYTES = 8
_KINDS = ("magnitude", "vertical", "horizontal")  # as features/motion_base.c numbers them


def channels_read(columns: Sequence[ColumnInC]) -> list[int]:
    channels: set[int] = set()
    for column in columns:
        channels.update(int(column.settings[place]) for place in column.channel_settings)
        for signal in _signals(column):
            channels.update((*signal.axes, *signal.down) if isinstance(signal, Derivation) else [signal])
    return sorted(channels)


def _signals(column: ColumnInC) -> list[Signal]:
    return [column.signal] if column.partner is None else [column.signal, column.partner]


def add_to(program: Program, columns: Sequence[ColumnInC], length: int) -> None:
    kept = channels_read(columns)
    derived = list(dict.fromkeys(own for column in columns for own in _signals(column) if isinstance(own, Derivation)))
    signals: list[Signal] = [*kept, *derived]
    functions = list(dict.fromkeys(column.function for column in columns))
    parts = list(dict.fromkeys(column.part for column in columns))
    program.use("features/base.c")
    if derived:
        rows = [[_KINDS.index(own.kind), *map(kept.index, (*own.axes, *(own.down or own.axes)))] for own in derived]
        program.table("derivations", rows, "uint8_t")
        program.use("features/motion_base.c")
    if "rhythm" in functions:
        program.constants["PADDED"] = rhythm.padded_length(length)
        program.table("rhythm_turns", rhythm_turns(rhythm.padded_length(length)))

    def other_of(column: ColumnInC) -> int:
        return parts.index(column.part) if column.partner is None else signals.index(column.partner)

    def sharing_most(place: int) -> tuple[int, ...]:
        column = columns[place]
        return signals.index(column.signal), functions.index(column.function), other_of(column), column.measure

    settings: list[float] = []
    starts: dict[tuple[float, ...], int] = {}
    listed = []
    order = sorted(range(len(columns)), key=sharing_most)
    for place in order:
        column = columns[place]
        program.use(*column.files)
        program.switches.update(column.maths)
        program.at_least("WORK", length + column.scratch)
        for switch in column.switches:
            program.switch_on(switch)
        own = tuple(kept.index(int(v)) if i in column.channel_settings else v for i, v in enumerate(column.settings))
        if own not in starts:
            starts[own] = len(settings)
            settings += own
        signal, function, other, measure = sharing_most(place)
        if max(signal, other, measure) > MOST_SIGNALS or max(place, len(settings)) > MOST_SETTINGS:
            raise NotExportableError("features: it has too many signals or columns. Add a selector, such as strongest.")
        listed.append(f"{place}, {starts[own]}, {function}, {int(measure)}, {signal}, {other}")
    program.table("settings", settings or [0])
    names = [f"harx_{function}" for function in functions]
    program.listing("harx_family harx_families[]", [", ".join(names)], POINTER_BYTES * len(names), in_braces=False)
    program.listing("harx_column harx_columns[]", listed, COLUMN_BYTES * len(listed))
    program.constants |= {"KEPT_CHANNELS": len(kept), "SIGNALS": len(signals), "COLUMNS": len(columns)}
    _count_work(program, [columns[place] for place in order], length)


def _count_work(program: Program, columns: Sequence[ColumnInC], length: int) -> None:
    """It follows what the C keeps from one column to the next."""
    known: set[Signal] = set()

    def scoring(signal: Signal) -> Work:
        work: Work = {"standardise": length, "spread": 0 if signal in known else length}
        known.add(signal)
        return work | ({signal.kind: length} if isinstance(signal, Derivation) else {})

    scored = held = None
    for column in columns:
        due: list[Work] = [column.work, {"column": 1}]
        if column.is_scored and column.signal != scored:
            scored = column.signal
            due.append(scoring(scored))
        tag = (column.function, column.signal, column.part, column.partner)
        if (column.part is not None or column.partner is not None) and tag != held:
            held = tag
            due.append(column.preparation if column.partner is None else scoring(column.partner))
        for work in due:
            program.operations.update(work)
