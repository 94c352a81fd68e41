from hypothesis import given
from hypothesis import strategies as st

from harx.engine.workers import Task, _parcels

SECONDS = {"quick": 0.01, "middling": 0.7, "slow": 60}


def sizes(kinds):
    tasks = [Task(str(i), tuple, 1, kind) for i, kind in enumerate(kinds)]
    parcels = list(_parcels(tasks, SECONDS, jobs=2))
    assert [key for parcel in parcels for key, _ in parcel] == [task.key for task in tasks]
    return [len(parcel) for parcel in parcels]


@given(st.lists(st.sampled_from([*SECONDS, "new", None]), max_size=300))
def test_every_task_is_sent_once_and_in_order(kinds):
    assert sum(sizes(kinds)) == len(kinds)


def test_only_tasks_that_are_known_to_be_quick_travel_together():
    assert set(sizes(["slow"] * 99) + sizes(["new"] * 99) + sizes([None] * 99)) == {1}
    assert max(sizes(["middling"] * 99)) == 3
    quick = sizes(["quick"] * 999)
    assert quick[0] == 32
    assert quick[-8:] == [1] * 8
