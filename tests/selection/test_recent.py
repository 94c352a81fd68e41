import numpy as np

from harx.selection import recent


def test_a_result_is_reused_only_for_equal_small_arguments():
    calls = []

    @recent.memoised
    def total(values, more):
        calls.append(more)
        return values.sum() + more

    values = np.arange(6.0)
    assert [total(values, 1), total(values.copy(), 1), total(values, 2)] == [16, 16, 17]
    assert calls == [1, 2]
    values[0] = 10
    assert total(values, 1) == 26
    large = np.zeros(recent.MAX_VALUES + 1)
    assert total(large, 3) == total(large, 3)
    assert calls == [1, 2, 1, 3, 3]
