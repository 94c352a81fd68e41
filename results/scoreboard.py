"""Gather the specs' stored verdicts into scoreboard.csv, its figure, results/README.md and the README's summary."""

from collections.abc import Iterable, Iterator
from typing import Any

import comparison
import polars as pl
import yaml
from markup import RESULTS, markdown, replace_between
from matplotlib.figure import Figure

# Each spec with stored results, its paper and its data.
SPECS = {
    "glcm_mhealth": ("Kuncan 2021", "MHEALTH (8 of 10 subjects)"),
    "glcm_motionsense": ("Kuncan 2021", "MotionSense"),
    "segmentation_wharf": ("Atalaa 2020", "WHARF"),
    "segmentation_hapt_acc": ("Atalaa 2020", "HAPT, accelerometer"),
    "segmentation_hapt_gyro": ("Atalaa 2020", "HAPT, gyroscope"),
    "eps_lda_uci_har": ("Bhuiyan 2020", "UCI-HAR"),
    "hybrid_usc_had": ("Halim 2022", "USC-HAD"),
    "hybrid_im_wsha": ("Halim 2022", "IM-WSHA"),
    "hybrid_motionsense": ("Halim 2022", "MotionSense"),
    "gffsm_hapt": ("González 2015", "HAPT, three states (a reconstruction)"),
}
# We have no copy of this spec's data, so all its published values are open.
NOT_RUN = "eps_lda_du_md"
NOT_RUN_PAPER = "Bhuiyan 2020"
VERDICTS = {"reproduced": ("#0072b2", "o"), "explained": ("#009e73", "s"), "open": ("#d55e00", "^")}
CLAIM_VERDICTS = ("holds", "not shown", "reversed")
PROTOCOLS = {"as_specified": "As specified", "unseen_subjects": "Unseen subjects"}
NUMBERS = dict.fromkeys(("published", "ours", "ours_by_reading", "tolerance"), pl.Float64)
COLUMNS = [
    "paper",
    "table",
    "cell",
    "metric",
    "published",
    "ours",
    "verdict",
    "reading",
    "ours_by_reading",
    "tolerance",
    "spec",
    "data",
]
BAND = 2  # points


def stored(name: str) -> pl.DataFrame:
    """This file of every spec that has one, as text, with the spec and its paper."""
    frames = []
    for spec, (paper, _) in SPECS.items():
        if (RESULTS / spec / name).exists():
            frame = pl.read_csv(RESULTS / spec / name, infer_schema=False)
            frames.append(frame.with_columns(paper=pl.lit(paper), spec=pl.lit(spec)))
    return pl.concat(frames)


def not_run() -> Iterator[dict[str, Any]]:
    spec = yaml.safe_load((RESULTS.parent / "configs" / f"{NOT_RUN}.yaml").read_text("utf-8"))
    for table, definition in spec["tables"].items():
        for metric, values in definition.get("published", {}).items():
            ((axis, labels),) = definition["vary"].items()
            for label, value in zip(labels, values, strict=True):
                place = {"paper": NOT_RUN_PAPER, "spec": NOT_RUN, "table": table, "cell": f"{axis}={label}"}
                verdict = {"verdict": "open", "data": "Not run: we have no copy of DU-MD."}
                yield place | {"metric": metric, "published": float(value)} | verdict


def counts(frame: pl.DataFrame, verdicts: Iterable[str]) -> list[int]:
    return [frame["verdict"].eq(verdict).sum() for verdict in verdicts]


def largest_open_gap(accuracies: pl.DataFrame) -> str:
    still_open = accuracies.filter(verdict="open").drop_nulls("ours")
    if still_open.is_empty():
        return "none"
    worst = max(still_open.iter_rows(named=True), key=lambda row: abs(row["ours"] - row["published"]))
    _, data = SPECS[worst["spec"]]
    where = f"{data}, {worst['table']}, {worst['cell'].partition('=')[2]}"
    return f"{worst['ours']:.1f} against {worst['published']:.1f} ({where})"


def accuracies_by_paper(board: pl.DataFrame) -> str:
    accuracies = board.filter(metric="accuracy")
    run = accuracies.filter(pl.col("spec") != NOT_RUN)
    rows: list[list[Any]] = [
        [paper, own.height, *counts(own, VERDICTS), largest_open_gap(own)]
        for (paper,), own in run.group_by("paper", maintain_order=True)
    ]
    rows.append(["All that we can run", run.height, *counts(run, VERDICTS), ""])
    missing = accuracies.filter(spec=NOT_RUN)
    rows.append([f"{NOT_RUN_PAPER} on DU-MD", missing.height, *counts(missing, VERDICTS), "not run: no copy"])
    return markdown(["Paper", "Accuracies", "Reproduced", "Explained", "Open", "Largest open gap"], rows)


def values_by_metric(board: pl.DataFrame) -> str:
    rows = [
        [metric, own.height, *counts(own, VERDICTS)] for (metric,), own in board.group_by("metric", maintain_order=True)
    ]
    return markdown(["Metric", "Published values", "Reproduced", "Explained", "Open"], rows)


def claims_by_paper() -> str:
    rows = []
    for (paper,), own in stored("claims.csv").group_by("paper", maintain_order=True):
        by_protocol = [counts(own.filter(protocol=protocol), CLAIM_VERDICTS) for protocol in PROTOCOLS]
        rows.append([paper, *(" / ".join(map(str, each)) for each in by_protocol)])
    return markdown([f"Claims: {' / '.join(CLAIM_VERDICTS)}", *PROTOCOLS.values()], rows)


def base_experiments() -> str:
    rows = []
    for (spec,), own in stored("scores.csv").filter(table="main").group_by("spec", maintain_order=True):
        specified = own.row(0, named=True)
        unseen = own.row(-1, named=True)  # the same row, where the paper's protocol keeps subjects apart
        published = float(specified["published"]) if specified["published"] else ""
        scores = [published, float(specified["accuracy"]), float(unseen["accuracy"])]
        rows.append([*SPECS[spec], *scores, int(specified["seeds"])])
    return markdown(["Paper", "Data", "Published", *PROTOCOLS.values(), "Seeds"], rows)


def draw(board: pl.DataFrame) -> None:
    """Published against ours: a panel for each paper, with its accuracies large and its other scores small."""
    scores = board.filter(pl.col("metric").is_in(["accuracy", "precision", "recall", "macro_f1"])).drop_nulls("ours")
    papers = scores.partition_by("paper", maintain_order=True)
    figure = Figure((8, 9), layout="constrained")
    legend = {}
    for axes, own in zip(figure.subplots(2, 2).flat, papers, strict=True):
        ends = [min(own["published"].min(), own["ours"].min()) - BAND, 100 + BAND]
        axes.fill_between(ends, [end - BAND for end in ends], [end + BAND for end in ends], color="#e4e6e8", lw=0)
        moved = own.filter(metric="accuracy", verdict="explained")
        axes.vlines(moved["published"], moved["ours"], moved["ours_by_reading"], VERDICTS["explained"][0], lw=0.6)
        for verdict, (colour, marker) in VERDICTS.items():
            points = own.filter(verdict=verdict).with_columns(shown=pl.coalesce("ours_by_reading", "ours"))
            others = points.filter(pl.col("metric") != "accuracy")
            axes.scatter(others["published"], others["shown"], 6, colour, marker, alpha=0.4, linewidths=0)
            accuracies = points.filter(metric="accuracy")
            legend[verdict] = axes.scatter(accuracies["published"], accuracies["shown"], 22, colour, marker, lw=0)
        axes.set(title=own["paper"][0], xlabel="Published (%)", ylabel="Ours (%)", xlim=ends, ylim=ends, aspect="equal")
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(legend.values(), legend, loc="outside upper center", ncols=3, frameon=False)
    figure.supxlabel(
        "Large marks are accuracies; small ones are precision, recall and F. The band is two points each way.\n"
        "A line leads from the paper as written to the reading that explains it. Our MHEALTH has 8 of 10 subjects.",
        fontsize=9,
        color="#555e68",
    )
    figure.savefig(RESULTS / "figures/scoreboard.png", dpi=100, metadata={"Software": None})


def write() -> None:
    run = stored("scoreboard.csv").cast(NUMBERS)
    board = pl.concat([run, pl.DataFrame(not_run())], how="diagonal").select(COLUMNS)
    board.write_csv(RESULTS / "scoreboard.csv")
    draw(board)
    links = ", ".join(f"[{name}]({name}/tables)" for name in [*SPECS, "benchmark", "methods"])
    page = [
        "# Scoreboard\n",
        "[scoreboard.csv](scoreboard.csv) has a row and a verdict for every published value. "
        "[Numbers that can be trusted](../docs/trust.md) says what the verdicts mean. "
        "`make tables` writes this folder.\n",
        accuracies_by_paper(board),
        "![Published scores against ours](figures/scoreboard.png)\n",
        "With DU-MD's values, which are all open:\n",
        values_by_metric(board),
        "## Claims\n",
        "A claim counts once for each data set. Each spec's `claims.csv` has the sentences.\n",
        claims_by_paper(),
        "## Other results\n",
        "[Methods compared](../docs/baselines.md) has the recommended chains beside their peers.\n",
        f"All the tables: {links}; [the timeline](timeline/README.md); and [further studies](studies/README.md).\n",
    ]
    (RESULTS / "README.md").write_text("\n".join(page), "utf-8")
    summary = [
        "\nEach paper's base experiment, in percent accuracy:\n",
        base_experiments(),
        "Every accuracy that they publish, from [results/](results/README.md). *Explained* means that another "
        "reading of the paper, which is our inference, lands there.\n",
        accuracies_by_paper(board),
        comparison.headline() + " [All the methods compared](docs/baselines.md).\n\n",
    ]
    replace_between(RESULTS.parent / "README.md", "scoreboard", "\n".join(summary))
