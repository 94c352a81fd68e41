"""A fitted chain -> its C program. Whatever has no C is refused here, before any file is written."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

from harx.chain.fitted import FittedChain
from harx.chain.plan import StreamPlan
from harx.core.units import LARGEST_READING
from harx.export import classifiers, column_table, columns, filters
from harx.export.program import NotExportableError, Program

Precision = Literal["single", "double"]
LARGEST_IN_SINGLE = 1e15  # The squares of a window of larger samples overflow.


@dataclass(frozen=True)
class Translation:
    program: Program
    plan: StreamPlan  # of the chain as the C has it
    kept_channels: list[int]  # among those after preprocessing
    notes: list[str]


def translate(chain: FittedChain, precision: Precision | None = None) -> Translation:
    """By default the precision is single, unless the features would then differ from Python's.

    Raises:
        NotExportableError: With a line for each part that has no C.
    """
    chain, notes = _without_marks(chain)
    plan = StreamPlan(chain)
    refusals: list[str] = []

    def attempt(function: Callable[[Any], Any], argument: Any) -> Any:
        try:
            return function(argument)
        except NotExportableError as error:
            refusals.extend(error.reasons)
            return []

    steps = attempt(filters.describe, plan)
    if not plan.step:
        refusals.append(f"segmentation: {chain.segmentation.name} needs the whole recording. Use sliding.")
    described = attempt(columns.describe, plan) if plan.step else []
    attempt(classifiers.check_selectors, plan.selectors)
    attempt(classifiers.check_classifier, chain.classifier)
    attempt(classifiers.check_timeline, chain.stage)
    if refusals:
        raise NotExportableError(*refusals)

    sensitive = {column.function for column in described if column.wants_double}
    sensitive |= {step.function for step, _ in steps} & {"gravity"}
    program = Program(is_double=bool(sensitive) if precision is None else precision == "double")
    if sensitive and precision is None:
        notes.append(
            f"It computes in double precision, since rounding shows in {', '.join(sorted(sensitive))}. On a "
            "Cortex-M4, single precision is about ten times as quick: try --precision single with --check."
        )
    program.constants |= {
        "DOUBLE": int(program.is_double),
        "LARGEST": program.literal(LARGEST_READING if program.is_double else LARGEST_IN_SINGLE),
        "CHANNELS": len(chain.channels),
        "ACTIVITIES": len(chain.classifier.classes_),
        "RATE": repr(float(chain.rate)),
        "WINDOW_SECONDS": repr(plan.length / plan.rate),
        "STEP_SECONDS": repr(plan.step / plan.rate),
        "LENGTH": plan.length,
        "STEP": plan.step,
    }
    program.use("core/reals.c")
    column_table.add_to(program, described, plan.length)
    classifiers.add_projection(program, plan.selectors)
    classifiers.add_classifier(program, chain.classifier)
    classifiers.add_timeline(program, chain.stage)
    kept = column_table.channels_read(described)
    rows = filters.add_to(program, steps, kept, plan)
    program.use("chain/windows.c")
    program.listing("harx_filter harx_filters[]", rows, filters.FILTER_BYTES * len(rows))
    program.use("chain/stream.c")
    return Translation(program, plan, kept, notes)


def _without_marks(chain: FittedChain) -> tuple[FittedChain, list[str]]:
    stage = chain.stage
    if stage is None:
        return chain, []
    marks = [name for name, is_on in (("unknown", stage.alarm), ("not_worn", stage.settings.not_worn)) if is_on]
    notes = [
        f"The C leaves out the mark {name}, so it gives an activity where harx predict gives that mark. A check "
        "compares it with Python without the mark."
        for name in marks
    ]
    copy: Any = replace  # Components are dataclasses, which mypy cannot see.
    settings = copy(stage.settings, unknown=False, not_worn=False)
    return replace(chain, stage=replace(stage, settings=settings, alarm=None), detector=None), notes
