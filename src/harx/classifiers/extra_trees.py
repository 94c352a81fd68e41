"""Extremely randomised trees, compiled: of some features, each cut at random, a node takes the best cut by Gini.

A node's rows stay sorted by class, so a cut's class counts are plain sums over runs of them.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from harx.classifiers.binned_trees import LCG_INCREMENT, LCG_MULTIPLIER, Nodes
from harx.core.compiled import compiled, inner

# The columns of `nodes`, a tree while it grows. A node owns rows[START:STOP].
START, STOP, CHILD, FEATURE = range(4)
RANDOM_BITS = 31  # of each step of the generator


def grow(
    X: np.ndarray,
    codes: np.ndarray,
    balanced: bool,
    samples: Iterable[np.ndarray],
    rng: np.random.RandomState,
    choices: int,
    smallest_leaf: int = 1,
) -> Iterator[tuple[Nodes, np.ndarray]]:
    """For each sample of row numbers: a tree, and each feature's share of that tree's fall in impurity.

    X is in single precision. It is copied unless it lies column by column.
    """
    columns = np.ascontiguousarray(X.T)
    sizes = np.bincount(codes)
    class_weights = sizes.mean() / sizes if balanced else np.ones(len(sizes))
    for sample in samples:
        rows = sample[np.argsort(codes[sample], kind="stable")].astype(np.uint32)
        seed = rng.randint(2**RANDOM_BITS)
        nodes, thresholds, counts, falls = _grow(columns, codes, rows, class_weights, choices, smallest_leaf, seed)
        weights = counts * class_weights
        shares = weights / weights.sum(axis=1, keepdims=True)
        yield Nodes(nodes[:, CHILD], nodes[:, FEATURE], thresholds, shares), falls / (falls.sum() or 1)


@compiled
def _grow(
    columns: np.ndarray,
    codes: np.ndarray,
    rows: np.ndarray,
    class_weights: np.ndarray,
    choices: int,
    smallest_leaf: int,
    random: int,
) -> tuple[np.ndarray, ...]:
    """Grow one tree, breadth first. Returns its nodes, their thresholds and class counts, and each feature's fall."""
    nodes = np.zeros((2 * len(rows), 4), np.int64)
    thresholds = np.zeros(len(nodes))
    counts = np.zeros((len(nodes), len(class_weights)), np.int32)
    falls = np.zeros(len(columns))
    features = np.arange(len(columns))
    values = np.empty(len(rows), np.float32)
    spare_rows = np.empty_like(rows)

    for row in rows:
        counts[0, codes[row]] += 1
    nodes[0, STOP] = len(rows)
    size = 1
    node = 0
    while node < size:
        own = rows[nodes[node, START] : nodes[node, STOP]]
        is_mixed = codes[own[0]] != codes[own[len(own) - 1]]
        best_purity = -np.inf
        drawn = 0
        tried = 0
        while is_mixed and len(own) >= 2 * smallest_leaf and tried < choices and drawn < len(features):
            # One step of a Fisher-Yates shuffle.
            random = random * LCG_MULTIPLIER + LCG_INCREMENT
            pick = drawn + (_top_bits(random) * (len(features) - drawn) >> RANDOM_BITS)
            features[drawn], features[pick] = features[pick], features[drawn]
            feature = features[drawn]
            drawn += 1

            low, high = _gather(columns[feature], own, values)
            if high == low:  # A feature that is constant here does not count as a choice.
                continue
            tried += 1
            random = random * LCG_MULTIPLIER + LCG_INCREMENT
            threshold = np.float32(low + (high - low) * _top_bits(random) / 2**RANDOM_BITS)
            threshold = threshold if threshold < high else low
            purity = _purity(values, threshold, counts[node], class_weights, smallest_leaf)
            if purity > best_purity:
                best_purity = purity
                nodes[node, FEATURE] = feature
                thresholds[node] = threshold

        if best_purity > -np.inf:
            feature = nodes[node, FEATURE]
            left = _partition(columns[feature], thresholds[node], own, spare_rows)
            for i in range(len(own)):
                counts[size + (i >= left), codes[own[i]]] += 1
            falls[feature] += best_purity - _purity_unsplit(counts[node], class_weights)
            middle = nodes[node, START] + left
            nodes[node, CHILD] = size
            nodes[size, START], nodes[size, STOP] = nodes[node, START], middle
            nodes[size + 1, START], nodes[size + 1, STOP] = middle, nodes[node, STOP]
            size += 2
        node += 1
    return nodes[:size], thresholds[:size], counts[:size], falls


@inner
def _top_bits(random: int) -> int:
    return (random >> (64 - RANDOM_BITS)) & (2**RANDOM_BITS - 1)


@inner
def _gather(column: np.ndarray, rows: np.ndarray, values: np.ndarray) -> tuple[np.float32, np.float32]:
    """Put these rows of the column at the start of `values`. Returns the lowest and the highest."""
    low = high = column[rows[0]]
    for i in range(len(rows)):
        value = column[rows[i]]
        values[i] = value
        low = min(low, value)
        high = max(high, value)
    return low, high


@inner
def _purity(
    values: np.ndarray, threshold: np.float32, counts: np.ndarray, class_weights: np.ndarray, smallest_leaf: int
) -> float:
    """Of a cut: over its sides, the squared weights of the classes by the side's weight. -inf if one is too small."""
    left_weight = right_weight = left_squares = right_squares = 0.0
    left_rows = 0
    start = 0
    for k in range(len(counts)):
        if counts[k] == 0:
            continue
        below = 0
        for i in range(np.uint64(start), np.uint64(start + counts[k])):  # Unsigned spares a check for a negative index.
            below += values[i] <= threshold
        start += counts[k]
        left_rows += below
        left = below * class_weights[k]
        right = (counts[k] - below) * class_weights[k]
        left_weight += left
        right_weight += right
        left_squares += left * left
        right_squares += right * right
    if min(left_rows, start - left_rows) < smallest_leaf:
        return -np.inf
    return left_squares / left_weight + right_squares / right_weight


@inner
def _purity_unsplit(counts: np.ndarray, class_weights: np.ndarray) -> float:
    total = squares = 0.0
    for k in range(len(counts)):
        weight = counts[k] * class_weights[k]
        total += weight
        squares += weight * weight
    return squares / total


@inner
def _partition(column: np.ndarray, threshold: float, rows: np.ndarray, spare: np.ndarray) -> int:
    """Move the rows that go left to the front, with each side in its old order. Returns how many go left."""
    left = right = 0
    for i in range(len(rows)):
        # A row is written to both sides, and kept by counting it: a branch here would often be mispredicted.
        row = rows[i]
        rows[left] = spare[right] = row
        goes_left = column[row] <= threshold
        left += goes_left
        right += not goes_left
    for i in range(right):
        rows[left + i] = spare[i]
    return left
