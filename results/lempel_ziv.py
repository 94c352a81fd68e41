"""Draw Halim's Figure 7, Lempel-Ziv complexity against a signal's frequency, on simulated sine waves."""

import numpy as np
from markup import RESULTS
from matplotlib.figure import Figure

from harx.features import LempelZiv
from harx.report.drawing import COLOURS

RATE = 100  # Hz, as in USC-HAD
SAMPLES = 500  # one window of 5 s
FREQUENCIES = np.arange(0.5, 20.1, 0.5)
NOISES = {"No noise": 0, "Noise of 0.1": 0.1, "Noise of 0.5": 0.5}  # deviations, for an amplitude of 1
DRAWS = 200


def draw() -> None:
    rng = np.random.default_rng(0)
    seconds = np.arange(SAMPLES) / RATE
    figure = Figure((6.6, 3.4), layout="constrained")
    axes = figure.subplots()
    for colour, (label, noise) in zip(COLOURS, NOISES.items(), strict=False):
        means = []
        for frequency in FREQUENCIES:
            # A little jitter keeps a wave from repeating exactly within a few samples, as no real movement does.
            cycles = seconds * (frequency + rng.uniform(-0.25, 0.25, (DRAWS, 1, 1))) + rng.random((DRAWS, 1, 1))
            waves = np.sin(2 * np.pi * cycles) + rng.normal(0, noise, cycles.shape)
            means.append(LempelZiv().transform(waves).mean())
        axes.plot(FREQUENCIES, means, color=colour, label=label)
    axes.set(xlabel="Frequency (Hz)", ylabel="Lempel-Ziv complexity", ylim=(0, None))
    axes.set_title(f"Simulated sine waves of amplitude 1: the mean of {DRAWS} windows of 5 s at {RATE} Hz", size=10)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(RESULTS / "figures/lempel_ziv.png", dpi=100, metadata={"Software": None})
