"""Plain data -> PNG. A drawing is cached by its data, so a rerun does not even import Matplotlib.

Each drawing is a function of a Matplotlib figure and its data, to be passed to `render`. Sizes are in inches.
"""

import io
import math
import textwrap
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from harx.engine import cache
from harx.engine.keys import digest

# Okabe and Ito's colours, which people with any common colour blindness can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999")
STYLE = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "text.parse_math": False,  # A label with dollar signs stays text.
}
GREY = "#555e68"
WIDTH = 6.6  # of a figure whose width does not depend on its data
MARKERS = "o^s"  # The next one is taken when the colours run out.

# A confusion matrix prints the percentages that do not round to 0, and in white on the dark cells.
_LEAST_PRINTED = 0.5
_DARK = 55
# How many labels fit along an axis, and how many characters before the labels must be turned.
_CURVE_TICKS = 16
_CURVE_CHARACTERS = 60
_SUBJECT_TICKS = 40
_SUBJECT_CHARACTERS = 70
_CAVEAT_PIXELS = 14
_SIDE_BY_SIDE = 0.3  # of the room for one subject, between its two protocols' dots
VERDICT_STYLES = {
    "reproduced": {"color": COLOURS[0], "marker": "o"},
    "explained": {"color": COLOURS[2], "marker": "s"},
    "within_noise": {"color": COLOURS[4], "marker": "D"},
    "inconsistent": {"color": COLOURS[7], "marker": "X"},
    "open": {"color": COLOURS[1], "marker": "^"},
}
_BAND = 2  # points
# The height of each fuzzy label at the left edge, the four corners and the right edge.
_FUZZY_SHAPES = {
    "low, or short": [1, 1, 0, 0, 0, 0],
    "medium": [0, 0, 1, 1, 0, 0],
    "high, or long": [0, 0, 0, 0, 1, 1],
}


def render(draw: Callable[..., None], *data: Any) -> bytes:
    """`data` is lists, numbers and text."""
    key = digest(draw, *data)
    stored = cache.get(key)
    if stored is not None:
        return stored
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    png = io.BytesIO()
    with rc_context(STYLE), warnings.catch_warnings(action="ignore"):  # type: ignore[arg-type]
        figure = Figure(layout="constrained")
        draw(figure, *data)
        figure.savefig(png, format="png", dpi=130, metadata={"Software": None})
    return cache.put(key, png.getvalue())


def with_caveat(png: bytes, caveat: str) -> bytes:
    """The picture with the caveat below it, for a file that may travel without its report."""
    if not caveat:
        return png
    from PIL import Image, ImageDraw, ImageFont

    picture = Image.open(io.BytesIO(png))
    lines = textwrap.wrap(caveat, width=2 * picture.width // _CAVEAT_PIXELS - 4)  # A letter is half as wide as high.
    line_height = _CAVEAT_PIXELS + 4
    page = Image.new("RGB", (picture.width, picture.height + line_height * len(lines) + 4), "white")
    page.paste(picture)
    font = ImageFont.load_default(_CAVEAT_PIXELS)
    ImageDraw.Draw(page).multiline_text((line_height, picture.height), "\n".join(lines), GREY, font)
    result = io.BytesIO()
    page.save(result, "png")
    return result.getvalue()


def colour(i: int) -> str:
    return COLOURS[i % len(COLOURS)]


def marker(i: int) -> str:
    return MARKERS[i // len(COLOURS) % len(MARKERS)]


def _characters(labels: Sequence[str]) -> int:
    return sum(len(label) for label in labels)


def confusion(figure: Any, activities: Sequence[str], matrices: dict[str, list[list[int]]]) -> None:
    """A panel for each matrix of counts, in percent of each true activity."""
    side = min(2.4 + 0.24 * len(activities), 12)
    figure.set_size_inches(side * len(matrices) + 0.8, side + 0.4)
    panels = figure.subplots(1, len(matrices), squeeze=False, sharey=True)[0]
    for axes, (title, counts) in zip(panels, matrices.items(), strict=True):
        totals = np.sum(counts, axis=1, keepdims=True)
        shares = 100 * np.array(counts) / np.maximum(1, totals)
        axes.imshow(shares, cmap="Blues", vmin=0, vmax=100)
        for true, predicted in np.argwhere(shares >= _LEAST_PRINTED):
            share = shares[true, predicted]
            ink = "white" if share > _DARK else "black"
            axes.text(predicted, true, f"{share:.0f}", ha="center", va="center", size=8, color=ink)
        axes.set_xticks(range(len(activities)), activities, rotation=45, ha="right")
        axes.set_yticks(range(len(activities)), activities)
        axes.set(title=title, xlabel="Predicted")
    panels[0].set_ylabel("True")


def curves(figure: Any, axis: str, labels: Sequence[str], measure: str, series: dict[str, list[list[float]]]) -> None:
    """A line and a band for each series, whose points are each a value and the ends of its interval."""
    figure.set_size_inches(WIDTH, 3.5)
    axes = figure.subplots()
    positions = np.arange(len(labels))
    published = [name for name in series if name.endswith("Published")]
    ours = [name for name in series if name not in published]
    for i, name in enumerate(ours + published):
        values, low, high = np.array(series[name]).T
        style = {"color": "black", "linestyle": "--"} if name in published else {"color": colour(i)}
        axes.plot(positions, values, marker="o", markersize=4, label=name, **style)
        axes.fill_between(positions, low, high, color=style["color"], alpha=0.12, linewidth=0)
    step = math.ceil(len(labels) / _CURVE_TICKS)
    slant = {"rotation": 45, "ha": "right"} if _characters(labels) > _CURVE_CHARACTERS else {}
    axes.set_xticks(positions[::step], labels[::step], **slant)
    axes.set(xlabel=axis, ylabel=f"{measure} (%)")
    figure.legend(loc="outside upper center", ncols=3)


def subjects(figure: Any, series: dict[str, dict[str, float]]) -> None:
    """Each subject's accuracy in each series. The subjects go from worst to best in the last series."""
    figure.set_size_inches(WIDTH, 3)
    axes = figure.subplots()
    last = list(series.values())[-1]
    order = sorted(last, key=lambda subject: last[subject])
    for i, (name, values) in enumerate(series.items()):
        accuracies = [values.get(subject, np.nan) for subject in order]
        positions = np.arange(len(order)) + _SIDE_BY_SIDE * (i - (len(series) - 1) / 2)
        axes.plot(positions, accuracies, MARKERS[i], markersize=4, color=colour(i), label=name)
    for position in range(1, len(order), 2):  # Stripes hold each subject's dots together.
        axes.axvspan(position - 0.5, position + 0.5, color="#f2f3f5", zorder=0)
    axes.set_xlim(-0.5, len(order) - 0.5)
    named = order if len(order) <= _SUBJECT_TICKS else []
    axes.set_xticks(range(len(named)), named, size=7)
    axes.tick_params("x", rotation=90 if _characters(order) > _SUBJECT_CHARACTERS else 0)
    axes.set(xlabel="Subject", ylabel="Accuracy (%)")
    figure.legend(loc="outside upper center", ncols=2)


def published_against_ours(figure: Any, panels: dict[str, list[list[Any]]]) -> None:
    """A panel for each measure. A point is the published score, ours, ours by its reading, and its verdict."""
    columns = min(2, len(panels))
    rows = math.ceil(len(panels) / columns)
    side = 4.4 if len(panels) == 1 else WIDTH / 2
    figure.set_size_inches(side * columns + 0.2, side * rows + 0.4)
    legend = {}
    for place, (measure, points) in enumerate(panels.items(), start=1):
        axes = figure.add_subplot(rows, columns, place)
        scores = np.array([point[:3] for point in points])
        verdicts = np.array([point[3] for point in points])
        published, as_written, by_reading = scores.T
        ends = np.array([scores.min() - _BAND, scores.max() + _BAND])
        axes.fill_between(ends, ends - _BAND, ends + _BAND, color="#e4e6e8", linewidth=0)
        axes.vlines(published, as_written, by_reading, color=VERDICT_STYLES["explained"]["color"], linewidth=0.6)
        for verdict, style in VERDICT_STYLES.items():
            own = verdicts == verdict
            legend[verdict.replace("_", " ")] = axes.scatter(
                published[own], by_reading[own], s=14, linewidths=0, **style
            )
        axes.set(title=measure, xlabel="Published (%)", ylabel="Ours (%)", xlim=ends, ylim=ends, aspect="equal")
    figure.legend(legend.values(), legend, loc="outside upper center", ncols=3, markerscale=1.5)


def bars(figure: Any, label: str, values: dict[str, float]) -> None:
    """A horizontal bar for each value, with the first at the top."""
    figure.set_size_inches(WIDTH, 0.9 + 0.19 * len(values))
    axes = figure.subplots()
    bottom_up = list(reversed(values))
    axes.barh(bottom_up, [values[name] for name in bottom_up], color=COLOURS[0])
    axes.set(xlabel=label, ylim=(-0.7, len(values) - 0.3))


def directions(figure: Any, axis: str, points: dict[str, list[list[float]]]) -> None:
    """Each activity's points, on each pair of up to three directions. With one direction, an activity has a row."""
    clouds = [np.array(cloud) for cloud in points.values()]
    dimensions = clouds[0].shape[1]
    pairs = [(0, 1), (0, 2), (1, 2)] if dimensions > 2 else [(0, 1)]
    figure.set_size_inches(2.5 * len(pairs) + 1.6, 2.9)
    panels = figure.subplots(1, len(pairs), squeeze=False)[0]
    for axes, (across, up) in zip(panels, pairs, strict=True):
        for i, cloud in enumerate(clouds):
            heights = cloud[:, up] if dimensions > 1 else np.full(len(cloud), i)
            axes.scatter(cloud[:, across], heights, s=8, c=colour(i), marker=marker(i), alpha=0.6, linewidths=0)
        axes.set_xlabel(f"{axis} {across + 1}")
        if dimensions > 1:
            axes.set_ylabel(f"{axis} {up + 1}")
    figure.legend(panels[-1].collections, list(points), loc="outside right center", markerscale=2)


def traces(figure: Any, label: str, series: dict[str, list[float]]) -> None:
    """A panel for each series, one below another."""
    figure.set_size_inches(WIDTH, 0.9 + len(series))
    panels = figure.subplots(len(series), squeeze=False)[:, 0]
    for axes, (name, values) in zip(panels, series.items(), strict=True):
        axes.plot(values, linewidth=0.9, color=COLOURS[0])
        axes.set_title(name, loc="left", size=9)
    panels[-1].set_xlabel(label)


def examples(figure: Any, rate: float, unit: str, signals: dict[str, dict[str, list[float]]]) -> None:
    """A panel for each activity, with a line for each channel. They share one scale, so sizes can be compared."""
    columns = min(3, len(signals))
    rows = math.ceil(len(signals) / columns)
    figure.set_size_inches(WIDTH + 1, 0.9 + 1.3 * rows)
    for place, (activity, channels) in enumerate(signals.items(), start=1):
        axes = figure.add_subplot(rows, columns, place, sharey=figure.axes[0] if figure.axes else None)
        for i, values in enumerate(channels.values()):
            axes.plot(np.arange(len(values)) / rate, values, linewidth=0.8, color=colour(i))
        axes.set_title(textwrap.shorten(activity, 30), loc="left", size=9)
    figure.supxlabel("Seconds", size=9)
    figure.supylabel(unit, size=9)
    figure.legend(axes.lines, list(channels), loc="outside upper center", ncols=3)


def fuzzy_labels(figure: Any, corners: dict[str, list[float]]) -> None:
    """A panel for each variable, with the three trapezoids that its four corners define."""
    columns = 2
    rows = math.ceil(len(corners) / columns)
    figure.set_size_inches(7.4, 0.6 + 1.35 * rows)
    for place, (name, points) in enumerate(corners.items(), start=1):
        axes = figure.add_subplot(rows, columns, place)
        margin = 0.15 * (points[-1] - points[0]) or 0.1  # The corners may all coincide.
        with_edges = [points[0] - margin, *points, points[-1] + margin]
        for i, heights in enumerate(_FUZZY_SHAPES.values()):
            axes.plot(with_edges, heights, color=colour(i))
        axes.set_title(name, size=9)
    figure.legend(figure.axes[-1].lines, list(_FUZZY_SHAPES), loc="outside upper center", ncols=3)


def signals(
    figure: Any,
    title: str,
    seconds: list[float],
    panels: dict[str, dict[str, tuple[list[float], list[float]]]],
    spans: list[tuple[float, float, str]],
) -> None:
    """A panel for each sensor, with each channel as a band from low to high, under a strip of labelled spans."""
    activities = list(dict.fromkeys(activity for _, _, activity in spans))
    heights = [1.5] * len(panels)
    if spans:
        heights.insert(0, 0.2 * len(activities) + 0.1)
    figure.set_size_inches(9, 0.8 + sum(heights))
    every_axes = list(figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0])
    every_axes[0].set_title(title)
    if spans:
        strip = every_axes.pop(0)
        for i, activity in enumerate(activities):
            own = [(start, end - start) for start, end, name in spans if name == activity]
            strip.broken_barh(own, (i - 0.4, 0.8), color=GREY, linewidth=0.2)
        strip.set_yticks(range(len(activities)), [textwrap.shorten(name, 30) for name in activities])
        strip.set_ylim(len(activities) - 0.4, -0.6)
    for axes, (name, channels) in zip(every_axes, panels.items(), strict=True):
        for i, (channel, (low, high)) in enumerate(channels.items()):
            axes.fill_between(seconds, low, high, color=colour(i), linewidth=0.7, label=channel)
        axes.set_ylabel(name)
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=7, ncols=1 + len(channels) // 9)
    every_axes[-1].set_xlabel("Seconds")
