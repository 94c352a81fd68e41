"""What a run says of a paper as a whole: its claims, its published values, and the readings that were tried."""

from collections import Counter

from harx.chain.prepare import AS_SPECIFIED, UNSEEN
from harx.experiments.papers.claims import Finding
from harx.experiments.papers.scoreboard import EXPLAINED, OPEN, PERCENTAGES, REPRODUCED, Entry
from harx.experiments.results import ScoredSpec
from harx.report import drawing
from harx.report.document import Picture
from harx.report.grids import Cell, Grid, Number
from harx.spec.tables import MEASURES

VERDICTS = (REPRODUCED, EXPLAINED, OPEN)
# No table of a spec can have an id that begins so.
CLAIMS_ID = "_claims"
READINGS_ID = "_readings"


def grids(results: ScoredSpec) -> list[Grid]:
    found = []
    if results.findings:
        found.append(_claims(results))
    if results.accounted.readings:
        found.append(_readings(results))
    return found


def _claims(results: ScoredSpec) -> Grid:
    rows: list[list[Cell]] = []
    for findings in results.findings:
        by_protocol = {finding.protocol: finding for finding in findings}
        rows.append([findings[0].claim, *_cells(by_protocol.get(AS_SPECIFIED)), *_cells(by_protocol.get(UNSEEN))])
    header = ["Claim", "As specified", "Lead, as specified", "Unseen subjects", "Lead, unseen subjects"]
    note = (
        "The lead is in points, over the strongest rival. A claim holds if a paired test over subjects and seeds puts "
        "it above every rival at 5%, and is reversed if one is above it. Not shown means that the data cannot tell."
    )
    return Grid(CLAIMS_ID, "Claims", header, rows, [*results.caveats, note])


def _cells(finding: Finding | None) -> list[Cell]:
    return [finding.verdict, Number(finding.difference, 1)] if finding else [None, None]


def _readings(results: ScoredSpec) -> Grid:
    rows: list[list[Cell]] = [
        [
            reading.id,
            f"{reading.landed} of {reading.values}",
            Number(reading.gap_as_written, 1),
            Number(reading.gap, 1),
            "yes" if reading.accounts else "no",
        ]
        for reading in results.accounted.readings
    ]
    header = ["Reading", "Lands on", "Mean gap as written", "Mean gap by the reading", "Accounts for its rows"]
    note = (
        "A reading accounts for its rows if it covers several, lands on more than half of their published values, and "
        "is closer on average than the paper as written. Only then does it explain a value."
    )
    return Grid(READINGS_ID, "Readings", header, rows, [*results.caveats, note])


def tally(results: ScoredSpec) -> list[str]:
    """A sentence on the published accuracies and one on the other values, if there is more than one value."""
    entries = results.accounted.entries
    if len(entries) < 2:
        return []
    accuracies = [entry for entry in entries if entry.place.metric == "accuracy"]
    others = [entry for entry in entries if entry.place.metric != "accuracy"]
    sentences = []
    if accuracies:
        sentences.append(
            f"Of {len(accuracies):,} published accuracies: {_counts(accuracies)}.{_largest_open_gap(accuracies)}"
        )
    if others:
        sentences.append(f"Of {len(others):,} other published values: {_counts(others)}.")
    return sentences


def _counts(entries: list[Entry]) -> str:
    counts = Counter(entry.verdict for entry in entries)
    return ", ".join(f"{counts[verdict]:,} {verdict}" for verdict in VERDICTS)


def _largest_open_gap(entries: list[Entry]) -> str:
    still_open = [entry for entry in entries if entry.verdict == OPEN]
    if not still_open:
        return ""
    worst = max(still_open, key=lambda entry: entry.as_written.gap)
    published, ours, *_ = worst.as_written
    where = f"{worst.place.table}, {worst.place.cell}"
    return f" The largest open gap is in {where}: {published:.1f} published, {ours:.1f} here."


def pictures(results: ScoredSpec) -> list[Picture]:
    """Published against ours, with a panel for each measure that is a percentage."""
    panels: dict[str, list[list[float | str]]] = {}
    for entry in results.accounted.entries:
        if entry.place.metric in PERCENTAGES:
            by_reading = (entry.by_reading or entry.as_written).ours
            point: list[float | str] = [entry.as_written.published, entry.as_written.ours, by_reading, entry.verdict]
            panels.setdefault(MEASURES[entry.place.metric], []).append(point)
    if sum(map(len, panels.values())) < 2:
        return []
    caption = (
        "Every published score against ours. The band is two points wide on each side, and a line leads from the "
        "paper as written to the reading that explains a score."
    )
    png = drawing.render(drawing.published_against_ours, panels)
    return [Picture("_published", caption, png, " ".join(results.caveats))]
