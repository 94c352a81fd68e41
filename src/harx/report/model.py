"""A model, its cost, and the check of its C, as tables."""

from typing import Any

from harx.core.errors import listing
from harx.export.replay import LEAST_AGREEMENT, Replay
from harx.report.grids import Cell, Grid
from harx.report.table_notes import COST_NOTE

_STAGES = {
    "samples": "Samples after preprocessing, in their unit",
    "features": "Features, in deviations of their column",
    "probabilities": "The classifier's probabilities",
    "confidence": "The confidence of a label",
}


def description(facts: dict[str, Any], name: str) -> Grid:
    """`facts` are those that `harx inspect --json` prints of a model."""
    channels = [
        f"{channel} ({unit})" if unit else channel
        for channel, unit in zip(facts["channels"], facts["units"], strict=True)
    ]
    delay = facts["delay"]
    rows: list[list[Cell]] = [
        ["Activities", listing(facts["activities"], 30)],
        ["Channels", listing(channels, 30)],
        ["Rate", f"{facts['rate']:g} Hz"],
        ["Chain", ", ".join(facts["chain"])],
        ["Columns", f"{facts['kept_columns']:,} of {facts['columns']:,} are computed"],
        ["Delay on a stream", "It needs the whole recording" if delay is None else f"At most {delay:.3g} s"],
    ]
    if facts["flash"] is not None:
        rows += cost(facts).rows
    notes = [*facts["notes"], *([COST_NOTE] if facts["flash"] is not None else [])]
    return Grid("model", f"The model {name}", ["Part", "What it is"], rows, notes)


def cost(facts: dict[str, Any]) -> Grid:
    rows: list[list[Cell]] = [
        ["Flash", f"{facts['flash']:,} bytes"],
        ["RAM", f"{facts['ram']:,} bytes"],
        ["Instructions a window", f"{facts['operations']:,}"],
    ]
    return Grid("cost", f"Its cost, in {facts['precision']} precision", ["Measure", "Estimate"], rows, [COST_NOTE])


def differences(agreement: Replay) -> Grid:
    rows: list[list[Cell]] = [[_STAGES[stage], f"{largest:.1e}"] for stage, largest in agreement.largest.items()]
    return Grid("check", f"C against Python, compiled by {agreement.compiler}", ["Stage", "Largest difference"], rows)


def verdict(agreement: Replay, precision: str) -> str:
    same = agreement.windows - agreement.different
    counts = f"{same:,} of {agreement.windows:,} labels agree ({100 * agreement.share:.2f}%)"
    if agreement.different:
        counts += f", and {agreement.near_ties:,} of the {agreement.different:,} differences are near ties"
    if agreement.passed:
        return f"The check passed: {counts}."
    remedy = "Try a longer recording." if precision == "double" else "Export with --precision double."
    return f"The check failed: {counts}. It takes {100 * LEAST_AGREEMENT:g}%, and only near ties. {remedy}"
