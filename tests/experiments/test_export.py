"""The feature matrix as a file."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest
from helpers import load
from scipy.io import arff

from harx.chain import matrix
from harx.features import GLCM


@pytest.mark.parametrize("batch", [2**20, 5000])
def test_features_are_the_same_in_each_format(harx, spec, monkeypatch, batch):
    monkeypatch.setattr(matrix, "BATCH_VALUES", batch)
    for suffix in ("csv", "parquet", "arff"):
        harx("features", spec, "--out", f"f.{suffix}")
    table, (rows, meta) = pl.read_parquet("f.parquet"), arff.loadarff("f.arff")
    assert table.shape == (240, 3 + 12 + 1)
    recordings = {recording.name: recording.samples for recording in load("simulated", people=4, seconds=4)}
    windows = [recordings[name][start : start + 64].T for name, start in table["recording", "start"].rows()]
    np.testing.assert_allclose(table[:, 3:-1].to_numpy(), GLCM(1, 16, ["contrast", "entropy"]).transform(windows))
    assert sorted(path.name for path in Path().glob("*.*")) == ["f.arff", "f.csv", "f.parquet", "tiny.yaml"]
    assert pl.read_csv("f.csv", schema=table.schema).equals(table)
    assert rows["gyro_z__glcm__entropy"].tolist() == table["gyro_z__glcm__entropy"].to_list()
    assert (meta.names()[0], rows["label"].astype(str).tolist()) == ("subject", table["label"].to_list())
