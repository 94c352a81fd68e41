"""Rules of the source that no linter holds."""

import re
from collections import Counter

from helpers import ROOT

SOURCE = "\n".join(path.read_text("utf-8") for path in (ROOT / "src").rglob("*.py"))


def test_no_two_classes_share_a_name():
    names = Counter(re.findall(r"^class (\w+)", SOURCE, re.MULTILINE))
    assert len(names) > 100
    assert [name for name, count in names.items() if count > 1] == []


def test_only_numbas_decorator_is_used():
    assert set(re.findall(r"\bnumba\.\w+|from numba\b|\bllvmlite\b", SOURCE)) == {"numba.njit"}
