"""A spec's YAML means what it does to PyYAML, and what harx writes reads back the same."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from helpers import frame, save
from hypothesis import example, given, settings
from hypothesis import strategies as st

import harx
from harx import InputError
from harx.spec import finish, source, tables
from harx.spec.load import assignment, bundled, load
from harx.spec.write import one_line

SPECIAL = ["null", "~", "NULL", "Null", "", "<<", "no", "1e3", "- a", "a: b", "#", "*x", " a", "a\nb", "\x85", "[", "?"]
TEXTS = st.one_of(st.sampled_from(SPECIAL), st.text(max_size=8))
VALUES = st.recursive(
    TEXTS, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXTS, inner | st.none(), max_size=3)
)


@settings(max_examples=400)
@given(VALUES | st.none())
@example({"k" * 200: "long keys have another syntax"})
def test_any_value_written_reads_back_the_same(value):
    line = f"key: {one_line(value)}"
    assert len(line.splitlines()) == 1
    assert source.parse(line, "spec") == {"key": value}


@pytest.mark.parametrize("name", ["demo", "timeline", "gffsm_hapt", "other_devices"])
def test_a_whole_spec_written_reads_back_the_same(name):
    spec = load(bundled()[name])
    Path("again.yaml").write_text("".join(f"{key}: {one_line(item)}\n" for key, item in spec.resolved.items()), "utf-8")
    for own, again in zip(spec.tables, load("again.yaml").tables, strict=True):
        assert [variant.experiment for variant in own.variants] == [variant.experiment for variant in again.variants]


@pytest.mark.parametrize("column", ["null", "~"])
def test_init_keeps_a_column_whose_name_spells_nothing(column):
    for recording in harx.load_dataset("simulated", people=2, seconds=8):
        table = frame(recording).insert_column(0, frame(recording).to_series().cast(str).alias(column))
        table = table.with_columns(table[column].scatter(range(len(table)), list(recording.labels)))
        save(table, f"mine/subject{recording.subject}/{recording.name[-1]}.csv")
    harx.init("mine", out="mine.yaml", activity_column=column)
    assert load("mine.yaml").base.dataset.params["activity_column"] == column


@pytest.mark.parametrize(
    "text",
    [
        "x: &x {a: p, b: p}\ny: &y {b: q, c: q}\nz: {<<: [*x, *y], a: own}",
        "x: &x {a: p}\ny: &y {<<: *x, b: q}\nz: {a: own, <<: *y}",
        "z: {'<<': {a: p}}",
        "a: NULL\nb: Null\nc: null\nd: ~\ne:\nf: 'NULL'\ng: nULL",
    ],
)
def test_merges_and_nulls_are_pyyamls(text):
    assert source.parse(text, "spec") == yaml.safe_load(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [("x: &x {a: p}\nz:\n  <<: *x\n  <<: *x", "spec:4: .*twice, first at spec:3"), ("<<: [a]", "takes a mapping")],
)
def test_a_wrong_merge_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        source.parse(text, "spec")


def test_capital_null_is_nothing_except_where_it_may_be_a_label(spec):
    text = spec.read_text().replace("seconds: 4", "activities: NULL, merge: {rest: NULL}, subjects: null")
    spec.write_text(text.replace("classifier: knn", "classifier: {name: decision_tree, depth: NULL}\nselector: NULL"))
    base = load(spec, [assignment("sensors=NULL", "--set")]).base
    assert (base.selector, base.classifier.params["depth"], base.dataset.params["subjects"]) == ((), None, None)
    assert base.dataset.params["activities"] == base.dataset.params["sensors"] == ("NULL",)
    assert dict(base.dataset.params["merge"]) == {"rest": ("NULL",)}


def test_the_tuning_grid_is_expanded_once_for_a_variant(spec, monkeypatch):
    expanded = []

    def grid(vary, place, real=tables.grid):
        expanded.extend(vary)
        return real(vary, place)

    for module in (tables, finish):
        monkeypatch.setattr(module, "grid", grid)
    spec.write_text(spec.read_text() + "tune: {neighbours: [1, 3]}")
    variants = sum(len(table.variants) for table in load(spec).tables)
    assert expanded.count("neighbours") == variants


def test_a_table_on_request_runs_only_when_it_is_named(spec):
    spec.write_text(spec.read_text() + "    on_request: true\n")
    assert [table.id for table in load(spec).tables] == ["main"]
    assert load(spec).whole
    assert load(spec).note == "The table by_d runs only with --table by_d."
    asked = load(spec, only=["by_d"])
    assert [table.id for table in load(asked.resolved).tables] == ["main", "by_d"]


def test_the_comparison_has_the_benchmarks_own_chains():
    benchmark = {table.id: table for table in load("benchmark", only=["recommended", "recommended_deep"]).tables}
    (seven,) = load("methods", only=["seven"]).tables
    for name, table in benchmark.items():
        compared = [variant.experiment for variant in tables.pick(seven, {"method": name})]
        assert compared == [variant.experiment for variant in table.variants]


def test_null_on_an_axis_is_nothing(spec):
    spec.write_text(spec.read_text() + "  other: {vary: {selector: [~, null, cfs]}}\n")
    assert [len(variant.experiment.selector) for variant in load(spec).tables[-1].variants] == [0, 0, 1]


def test_an_array_from_python_is_a_list(spec):
    assert load(spec, [("d", np.arange(1, 3))], only=["main"]).base.features[0].params["d"] == (1, 2)
