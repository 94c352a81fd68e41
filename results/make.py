"""Regenerate results/: each spec's tables, the further studies, the scoreboard and the figures that the docs show.

Name some of the steps (specs, studies, scoreboard, regression) to do only those.
"""

import csv
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import fmean

from harx.report import formats
from harx.report.drawing import COLOURS
from harx.report.grids import Grid, Number
from harx.report.verdict import against_published

RESULTS = Path(__file__).resolve().parent
# Paper, data, spec, and the table and variant that stand for it.
BOARD = [
    ("Kuncan 2021", "MHEALTH (8 of 10 subjects)", "glcm_mhealth", "main", "base"),
    ("Kuncan 2021", "MotionSense", "glcm_motionsense", "main", "base"),
    ("Atalaa 2020", "WHARF", "segmentation_wharf", "main", "base"),
    ("Atalaa 2020", "HAPT, accelerometer", "segmentation_hapt_acc", "main", "base"),
    ("Atalaa 2020", "HAPT, gyroscope", "segmentation_hapt_gyro", "main", "base"),
    ("Bhuiyan 2020", "UCI-HAR, as described", "eps_lda_uci_har", "main", "base"),
    ("Bhuiyan 2020", "UCI-HAR, 150 samples (our inference)", "eps_lda_uci_har", "table2_small", "directions=5"),
    ("Halim 2022", "USC-HAD", "hybrid_usc_had", "main", "base"),
    ("Halim 2022", "IM-WSHA", "hybrid_im_wsha", "main", "base"),
    ("Halim 2022", "MotionSense", "hybrid_motionsense", "main", "base"),
    ("González 2015", "HAPT, three states", "gffsm_hapt", "main", "base"),
]
SPECS = [*dict.fromkeys(row[2] for row in BOARD), "benchmark"]
# Macro-F1 of two other tools under the benchmark's protocol, from one untuned run of each outside this repository.
PEERS = {
    "Wide statistics with a blend": [95.3, 94.4, 96.9, 96.1, 56.1, 82.6, 82.9],
    "MiniRocket with ridge": [95.0, 93.2, 97.2, 97.4, 63.3, 76.3, 81.9],
}
# Title, command, and the tables of its output to keep.
STUDIES = [
    ("The 150-sample LDA reading", "audit eps_lda_uci_har --table table2_small", "ladder checks"),
    ("Overlap in the segment-length study", "audit segmentation_hapt_acc", "ladder checks"),
    ("Duplicates in MotionSense", "audit glcm_motionsense", "duplicates"),
    ("Duplicates in IM-WSHA", "audit hybrid_im_wsha", "duplicates"),
    (
        "WHARF: how the classes are cut, and how long the network is trained",
        "sweep segmentation_wharf --set repeats=10 --set size=none --param "
        "'segmentation={name: sliding, length: 128},{name: sliding, length: 256},whole' "
        "--param balance=first,random --param epochs=25,100",
        "sweep",
    ),
    (
        "HAPT's accelerometer at 512 samples: the same two choices",
        "sweep segmentation_hapt_acc --set repeats=10 --set length=512 --set size=104 "
        "--param balance=first,random --param epochs=25,100",
        "sweep",
    ),
    (
        "HAPT's gyroscope on whole recordings: the same two choices",
        "sweep segmentation_hapt_gyro --set repeats=10 --set segmentation=whole --set size=120 "
        "--param balance=first,random --param epochs=25,100",
        "sweep",
    ),
    (
        "The two EMD engines, on IM-WSHA's first accelerometer",
        "sweep hybrid_im_wsha --set channels=imu1_acc_x,imu1_acc_y,imu1_acc_z --param engine=compiled,emd-signal",
        "sweep",
    ),
]


def harx(*arguments: str) -> None:
    subprocess.run(
        [sys.executable, "-m", "harx", *arguments], cwd=RESULTS.parent, check=True, stdout=subprocess.DEVNULL
    )


def specs() -> None:
    for name in SPECS:
        harx("run", name)


def studies() -> None:
    parts = ["# Further studies\n\n`make tables` writes this page. Each study is one command.\n"]
    for title, command, tables in STUDIES:
        with tempfile.TemporaryDirectory() as out:
            harx(*shlex.split(command), "--out", out)
            parts.append(f"## {title}\n\n```sh\nharx {command}\n```\n")
            parts += [
                Path(out, "tables", f"{table}.md").read_text("utf-8").partition("\n\n")[2] for table in tables.split()
            ]
    (RESULTS / "studies").mkdir(exist_ok=True)
    (RESULTS / "studies/README.md").write_text("\n".join(parts), "utf-8")


def _scores(spec: str) -> list[dict[str, str]]:
    return list(csv.DictReader((RESULTS / spec / "scores.csv").read_text("utf-8").splitlines()))


def _markdown(header: list[str], rows: list[list]) -> str:
    return formats.to_markdown(Grid("", "", header, rows)).partition("\n\n")[2]


def _benchmark() -> tuple[str, str]:
    """The headline, and the table behind it."""
    own = [row for row in _scores("benchmark") if row["table"] == "recommended"]
    names = [row["variant"].removeprefix("dataset=") + " (partial)" * bool(row["data"]) for row in own]
    chains = {"harx's recommended chain": [float(row["macro_f1"]) for row in own]} | PEERS
    rows = [[chain, *(Number(score, 1) for score in (*scores, fmean(scores)))] for chain, scores in chains.items()]
    headline = (
        f"On people it has never seen, harx's recommended chain averages a macro-F1 of **{rows[0][-1]}** over seven "
        f"data sets, where MiniRocket averages {rows[-1][-1]}.\n"
    )
    return headline, _markdown(["Macro-F1", *names, "Mean"], rows)


def scoreboard() -> None:
    rows = []
    for paper, data, spec, table, variant in BOARD:
        own, *other = (row for row in _scores(spec) if (row["table"], row["variant"]) == (table, variant))
        numbers = [
            own[column] and float(own[column]) for column in ("accuracy", "accuracy_low", "accuracy_high", "published")
        ]
        verdict = against_published(*numbers) if own["published"] else "a reconstruction; nothing to compare"
        if table == "table2_small":
            verdict += ", but so do shuffled labels"
        scores = (numbers[3], numbers[0], float((other or [own])[0]["accuracy"]))
        rows.append([paper, data, *(Number(score, 1) if score else None for score in scores), verdict])
    header = ["Paper", "Data", "Published", "Reproduced", "Unseen subjects", "Verdict"]
    board, (headline, peers) = _markdown(header, rows), _benchmark()
    links = ", ".join(f"[{name}]({name}/tables)" for name in SPECS)
    (RESULTS / "README.md").write_text(
        "# Scoreboard\n\nAccuracy in percent, for each paper's base experiment. *Reproduced* follows the paper's "
        "protocol, and *reproduces* means within two points. DU-MD is not reproduced: we have no copy.\n\n"
        f"{board}\n![The scoreboard as a chart](figures/scoreboard.png)\n\n"
        f"{headline}\n{peers}\nThe peers' rows are single runs made outside this repository, under the same protocol. "
        "`benchmarks/minirocket.py` runs MiniRocket again.\n\n"
        f"All the tables: {links}; and [further studies](studies/README.md). `make tables` writes this folder.\n",
        "utf-8",
    )
    readme = RESULTS.parent / "README.md"
    before, _, after = readme.read_text("utf-8").split("<!-- scoreboard -->\n")
    readme.write_text(
        "<!-- scoreboard -->\n".join(
            [before, f"\nAccuracy in percent, from [results/](results/README.md):\n\n{board}\n{headline}\n", after]
        ),
        "utf-8",
    )
    (RESULTS / "figures").mkdir(exist_ok=True)
    _chart(rows)
    shutil.copy(RESULTS / "gffsm_hapt/figures/main.memberships.png", RESULTS / "figures/memberships.png")


def _chart(rows: list[list]) -> None:
    from matplotlib.figure import Figure

    figure = Figure((8, 4), layout="constrained")
    axes = figure.subplots()
    styles = (
        {"marker": "|", "color": "k", "s": 220, "zorder": 4},
        *({"color": c, "s": s, "zorder": 3} for c, s in zip(COLOURS, (70, 30), strict=False)),
    )
    for column, (label, style) in enumerate(
        zip(("Published", "Reproduced", "Unseen subjects"), styles, strict=True), 2
    ):
        axes.scatter(
            *zip(*((row[column].value, i) for i, row in enumerate(rows) if row[column]), strict=True),
            label=label,
            **style,
        )
    axes.set_yticks(range(len(rows)), [f"{paper}: {data}" for paper, data, *_ in rows], size=9)
    axes.set(xlabel="Accuracy (%)", ylim=(len(rows) - 0.4, -0.6))
    axes.grid(axis="y", color="#e4e6e8")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper right", ncols=3, frameon=False)
    figure.savefig(RESULTS / "figures/scoreboard.png", dpi=110, metadata={"Software": None})


def regression() -> None:
    subprocess.run([sys.executable, RESULTS.parent / ".ci/regress.py", "--record"], check=True)


if __name__ == "__main__":
    steps = {step.__name__: step for step in (specs, studies, scoreboard, regression)}
    for name in sys.argv[1:] or steps:
        steps[name]()
