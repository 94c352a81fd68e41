"""A fuzzy finite state machine: its parts, and the compiled loop that runs it.

Each state is active to a degree, and the degrees sum to 1. A rule fires as strongly as the weakest of its source
state's activation and its conditions. The next activations are the shares of the firing that each state is the
target of. Where nothing fires, they stay.
"""

from typing import Any, NamedTuple

import numpy as np

from harx.core import lanes
from harx.core.compiled import compiled, inner
from harx.core.lanes import LANES, greater, if_above, lesser, load, repeated, store

# A condition is a set of three fuzzy labels, as bits. With all three it always holds.
LOW, MEDIUM, HIGH = 1, 2, 4
ANY = LOW | MEDIUM | HIGH

SOURCE, TARGET = range(2)  # the columns of a machine's rules
# The columns of `ramps`: where "not low" starts to rise from 0 to 1, where "high" does, and how steeply.
LOWER_START, UPPER_START, LOWER_SLOPE, UPPER_SLOPE = range(4)

MIN_RAMP_WIDTH = 1e-6  # Two corners that coincide make a steep ramp, and no division by zero.
MIN_FIRING = 1e-9  # With less in all, nothing has fired.
IN_STATE = 0.5  # Time in a state counts while its activation is above this.
UNLABELLED = -1


class Machines(NamedTuple):
    """Machines with the same rules. The last input is the number of windows spent in the rule's source state."""

    rules: np.ndarray  # (rules, 2): source and target, sorted by source
    conditions: np.ndarray  # (machines, rules, inputs + 1)
    # (machines, inputs + 1, 4). Low fades into medium from the first corner to the second, and medium into high after.
    corners: np.ndarray


def memberships(values: np.ndarray, corners: np.ndarray) -> np.ndarray:
    """Low, medium and high along a new last axis. They are trapezoids that sum to 1, so OR is their sum."""

    def ramp(start: np.ndarray, end: np.ndarray) -> np.ndarray:
        return ((values - start) / np.maximum(end - start, MIN_RAMP_WIDTH)).clip(0, 1)

    not_low = ramp(corners[..., 0], corners[..., 1])
    high = ramp(corners[..., 2], corners[..., 3])
    return np.stack([1 - not_low, not_low - high, high], axis=-1)


class Replay:
    """Windows in time order, laid out so that many machines can run over them.

    `truth` is the number of each window's state, or UNLABELLED.
    """

    def __init__(self, X: np.ndarray, recordings: np.ndarray, states: int, truth: np.ndarray | None = None) -> None:
        self.inputs = np.array(X, np.float32, order="C")
        self.begins = np.append(True, recordings[1:] != recordings[:-1])
        self.truth = np.full(len(X), UNLABELLED, np.int64) if truth is None else truth.astype(np.int64)
        self.states = states
        self._labelled = max(1, np.count_nonzero(self.truth != UNLABELLED))

    def activations(self, machine: Machines) -> np.ndarray:
        """Of one machine, as (windows, states)."""
        activations = np.empty((len(self.inputs), self.states), np.float32)
        self._lacking(machine, activations)
        return activations

    def errors(self, machines: Machines) -> np.ndarray:
        """The mean absolute error of each machine's activations, over the labelled windows."""
        lacking = self._lacking(machines, np.empty((0, self.states), np.float32))
        # What the true state lacks, the others have too much of.
        return 2 * (lacking / self._labelled) / self.states

    def _lacking(self, machines: Machines, activations: np.ndarray) -> np.ndarray:
        """For each machine, the sum over the labelled windows of the activation that the true state lacks."""
        rules = np.array(machines.rules, np.uint64, order="C")  # Unsigned, to spare Numba's check for a negative index.
        asks = (machines.conditions[..., None] & [LOW, MEDIUM, HIGH]) > 0
        # An input's condition runs along the two ramps: from its degree at low, by the two differences.
        degrees = _in_lanes(np.diff(asks[:, :, :-1].astype(np.int8), prepend=np.int8(0)))
        timings = _in_lanes(asks[:, :, -1])
        ramps = _in_lanes(_ramps(machines.corners.astype(np.float32)))
        is_asked = _in_lanes(machines.conditions[:, :, :-1] != ANY).max(axis=-1) > 0

        windows = (self.inputs, self.begins, self.truth)
        risen = lanes.empty(self.inputs.shape[1], 2)
        state = lanes.empty(5, self.states)
        lacking = np.zeros((len(ramps), LANES))
        for group, asked in enumerate(is_asked):
            # Only the conditions that one of the group's machines has are worked out.
            rule_of, input_of = np.nonzero(asked)
            first_condition = np.searchsorted(rule_of, np.arange(len(rules) + 1))
            own_degrees = lanes.aligned(degrees[group][asked])
            conditions = (first_condition, input_of.astype(np.uint64), own_degrees, timings[group])
            labels = (np.unique(input_of).astype(np.uint64), ramps[group])
            _step_through_time(*windows, rules, *conditions, *labels, risen, state, lacking[group], activations)
        return lacking.ravel()[: len(machines.conditions)]


def _ramps(corners: np.ndarray) -> np.ndarray:
    starts = corners[..., ::2]
    ends = corners[..., 1::2]
    return np.concatenate([starts, 1 / np.maximum(ends - starts, MIN_RAMP_WIDTH)], axis=-1)


def _in_lanes(values: np.ndarray) -> np.ndarray:
    """(machines, ...) as (groups, ..., LANES). Machines are repeated to fill the last group."""
    groups = -(-len(values) // LANES)
    filled = np.resize(values, (groups, LANES, *values.shape[1:]))
    return lanes.aligned(np.moveaxis(filled, 1, -1))


@inner
def _ramp(value: Any, start: np.ndarray, slope: np.ndarray) -> Any:
    risen = (value - load(start)) * load(slope)
    return lesser(repeated(np.float32(1)), greater(repeated(np.float32(0)), risen))


@compiled
def _step_through_time(
    inputs: np.ndarray,
    begins: np.ndarray,
    truth: np.ndarray,
    rules: np.ndarray,
    first_condition: np.ndarray,
    input_of: np.ndarray,
    degrees: np.ndarray,
    timings: np.ndarray,
    used: np.ndarray,
    ramps: np.ndarray,
    risen: np.ndarray,
    state: np.ndarray,
    lacking: np.ndarray,
    activations: np.ndarray,
) -> None:
    """Run a machine in each lane, and add to `lacking`. If `activations` has rows, it gets the first machine's."""
    zero, one = repeated(np.float32(0)), repeated(np.float32(1))
    clock = ramps[len(ramps) - 1]
    active = state[0]
    spent = state[1]  # windows in each state so far
    not_short, long = state[2], state[3]  # the two ramps of that time
    gained = state[4]  # the firing into each state, in this window
    states = len(active)
    for t in range(len(inputs)):
        for s in range(states):
            if begins[t]:
                store(active[s], repeated(np.float32(1 / states)))
                store(spent[s], zero)
            store(gained[s], zero)
            store(not_short[s], _ramp(load(spent[s]), clock[LOWER_START], clock[LOWER_SLOPE]))
            store(long[s], _ramp(load(spent[s]), clock[UPPER_START], clock[UPPER_SLOPE]))

        for i in range(len(used)):
            feature = used[i]
            value = repeated(inputs[t, feature])
            store(risen[feature, 0], _ramp(value, ramps[feature, LOWER_START], ramps[feature, LOWER_SLOPE]))
            store(risen[feature, 1], _ramp(value, ramps[feature, UPPER_START], ramps[feature, UPPER_SLOPE]))

        total = zero
        for rule in range(len(rules)):
            firing = one
            for i in range(np.uint64(first_condition[rule]), np.uint64(first_condition[rule + 1])):
                not_low, high = load(risen[input_of[i], 0]), load(risen[input_of[i], 1])
                degree = load(degrees[i, 0]) + load(degrees[i, 1]) * not_low + load(degrees[i, 2]) * high
                firing = lesser(firing, degree)
            source, target = rules[rule, SOURCE], rules[rule, TARGET]
            if_short = load(timings[rule, 0]) * (one - load(not_short[source]))
            if_medium = load(timings[rule, 1]) * (load(not_short[source]) - load(long[source]))
            timely = if_short + if_medium + load(timings[rule, 2]) * load(long[source])
            strength = lesser(lesser(greater(firing, zero), timely), load(active[source]))
            store(gained[target], load(gained[target]) + strength)
            total = total + strength

        for s in range(states):
            share = if_above(total, repeated(np.float32(MIN_FIRING)), load(gained[s]) / total, load(active[s]))
            store(gained[s], share)
            store(spent[s], if_above(share, repeated(np.float32(IN_STATE)), load(spent[s]) + one, zero))
        # A swap, since a store that might leave a lane as it is becomes a masked one, which some processors do slowly.
        active, gained = gained, active
        for s in range(states if len(activations) else 0):
            activations[t, s] = active[s, 0]
        if truth[t] != UNLABELLED:
            for lane in range(LANES):
                lacking[lane] = lacking[lane] + 1 - active[truth[t], lane]
