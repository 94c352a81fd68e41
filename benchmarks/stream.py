"""One window through a stream, beside one call of predict on that window's samples.

The chain is shape, rhythm, coupling and mlp, on six simulated channels at 50 Hz, with windows of 128 samples.
"""

import statistics
import time
import warnings

import numpy as np
from common import report

import harx

SPEC = {
    "dataset": {"name": "simulated", "people": 6},
    "segmentation": {"name": "sliding", "length": 128, "overlap": 0.5},
    "features": ["shape", "rhythm", "coupling"],
    "classifier": "mlp",
}
LENGTH, STEP, RATE = 128, 64, 50
WINDOWS = 3000  # They fill the hour that not_worn looks back over.


def median_milliseconds(call, inputs):
    times = []
    for samples in inputs:
        began = time.perf_counter()
        call(samples)
        times.append(time.perf_counter() - began)
    return 1000 * statistics.median(times)


def compare(job, model, samples):
    steps = np.split(samples, WINDOWS)
    windows = [samples[first : first + LENGTH] for first in range(0, 100 * STEP, STEP)]
    once = median_milliseconds(lambda window: model.predict(window, RATE, model.channels), windows)
    report(job, median_milliseconds(model.stream(RATE, model.channels).push, steps), "predict", once, "ms")
    stream = model.stream(RATE, model.channels)
    by_sample = median_milliseconds(lambda step: [stream.push(sample) for sample in step], steps[:300])
    report(f"{job}, in {STEP} pushes", by_sample, "predict", once, "ms")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    some = np.vstack([recording.samples for recording in harx.load_dataset("simulated", people=3)])
    samples = np.resize(some, (WINDOWS * STEP, some.shape[1]))
    compare("one window", harx.train(SPEC), samples)
    compare("with a timeline", harx.train(SPEC | {"timeline": {"lag": "5s"}}), samples)
