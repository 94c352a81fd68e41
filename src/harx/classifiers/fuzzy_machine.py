"""A fuzzy finite state machine: its parts, and the compiled loop that runs it."""

from typing import NamedTuple

import numpy as np

from harx.core.compiled import compiled

# A condition is a set of three fuzzy labels, as bits. With all three it always holds.
LOW, MEDIUM, HIGH, ANY = 1, 2, 4, 7


class Machine(NamedTuple):
    """The last of the conditions, and of the corners, is on the number of windows spent in the rule's source state."""

    rules: np.ndarray  # (rules, 2): source and target, sorted by source
    conditions: np.ndarray  # (rules, inputs + 1)
    corners: np.ndarray  # (inputs + 1, 4): low fades into medium from the first to the second; medium into high after


def memberships(values: np.ndarray, corners: np.ndarray) -> np.ndarray:
    """Low, medium and high along a new last axis. They are trapezoids that sum to 1, so OR is their sum."""
    a, b, c, d = np.moveaxis(corners, -1, 0)
    rise, top = (((values - p) / np.maximum(q - p, 1e-6)).clip(0, 1) for p, q in ((a, b), (c, d)))
    return np.stack([1 - rise, rise - top, top], axis=-1)


class Replay:
    """Windows in time order, laid out so that many machines can run over them."""

    def __init__(self, X: np.ndarray, recordings: np.ndarray, states: int, truth: np.ndarray | None = None) -> None:
        self.inputs = np.array(X.T, np.float32, order="C")
        self.begins = np.append(True, recordings[1:] != recordings[:-1])
        self.truth = np.full(len(X), -1, np.int64) if truth is None else truth.astype(np.int64)
        self.activations = np.empty((len(X), states), np.float32)
        self._firing, self._state = np.empty((states**2, len(X)), np.float32), np.empty((3, states), np.float32)

    def run(self, machine: Machine) -> float:
        """Fill `activations`. Returns their mean absolute error over the labelled windows."""
        rules, conditions = (np.ascontiguousarray(part, np.int64) for part in machine[:2])
        corners, states = machine.corners.astype(np.float32), self.activations.shape[1]
        ramps = np.column_stack([corners[:, ::2], 1 / np.maximum(corners[:, 1::2] - corners[:, ::2], 1e-6)])
        first_rule = np.searchsorted(rules[:, 0], np.arange(states + 1))
        arrays = self.inputs, self.begins, self.truth, self._firing, self._state, self.activations
        return 2 * _run(rules, first_rule, conditions, ramps, *arrays) / states


@compiled
def _run(
    rules: np.ndarray,
    first_rule: np.ndarray,
    conditions: np.ndarray,
    ramps: np.ndarray,
    inputs: np.ndarray,
    begins: np.ndarray,
    truth: np.ndarray,
    firing: np.ndarray,
    state: np.ndarray,
    activations: np.ndarray,
) -> float:
    """Returns the mean activation that the true state lacks."""
    zero, one, (clock, n) = np.float32(0), np.float32(1), inputs.shape
    # What depends on the inputs alone comes first, in loops over time that the compiler vectorises.
    for r in range(len(rules)):
        fired = firing[r]
        for t in range(n):
            fired[t] = one
        for f in range(clock):
            bits, x = conditions[r, f], inputs[f]
            if bits != ANY:
                low, medium, high = np.float32(bits & 1), np.float32(bits >> 1 & 1), np.float32(bits >> 2)
                a, c, steep_a, steep_c = ramps[f, 0], ramps[f, 1], ramps[f, 2], ramps[f, 3]
                for t in range(n):
                    rise, top = min(one, max(zero, (x[t] - a) * steep_a)), min(one, max(zero, (x[t] - c) * steep_c))
                    fired[t] = min(fired[t], low + (medium - low) * rise + (high - medium) * top)
    active, spent, gained = state[0], state[1], state[2]
    states, missing, labelled = len(active), 0.0, 0
    for t in range(n):
        if begins[t]:
            for s in range(states):
                active[s], spent[s], gained[s] = 1 / states, zero, zero
        total = zero
        for s in range(states):
            if active[s] > 0:
                rise = min(one, max(zero, (spent[s] - ramps[clock, 0]) * ramps[clock, 2]))
                top = min(one, max(zero, (spent[s] - ramps[clock, 1]) * ramps[clock, 3]))
                for r in range(np.uint64(first_rule[s]), np.uint64(first_rule[s + 1])):
                    if firing[r, t] > 0:
                        bits = conditions[r, clock]
                        timely = (one - rise if bits & LOW else zero) + (rise - top if bits & MEDIUM else zero)
                        weight = min(min(firing[r, t], timely + (top if bits & HIGH else zero)), active[s])
                        gained[np.uint64(rules[r, 1])] += weight
                        total += weight
        for s in range(states):
            if total > 1e-9:
                active[s] = gained[s] / total if gained[s] > 0 else zero
            spent[s] = spent[s] + one if active[s] > 0.5 else zero
            activations[t, s], gained[s] = active[s], zero
        if truth[t] >= 0:
            missing, labelled = missing + 1 - active[truth[t]], labelled + 1
    return missing / max(1, labelled)
