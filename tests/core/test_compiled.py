import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import harx
from harx.core.compiled import compiled

# Numba's submodules, its undocumented options, and the means to write LLVM code by hand.
PRIVATE = re.compile(
    r"numba\.(?!njit\b|prange\b)\w|from numba import (?!njit\b|prange\b)|llvmlite|@intrinsic|FunctionCache"
    r"|\b_nrt\b|no_c\w+_wrapper|\._cache\b.*(numba|kernel)|kernel\._"
)


def test_only_numbas_public_names_are_used():
    sources = {path: path.read_text("utf-8") for path in Path(harx.__file__).parent.rglob("*.py")}
    assert any("numba.njit" in source for source in sources.values())
    assert not {path.name: found[0] for path, source in sources.items() if (found := PRIVATE.search(source))}


@pytest.mark.parametrize("line", ["from numba.core import types", "from numba import types", '{"_nrt": False}'])
def test_that_search_finds_private_names(line):
    assert PRIVATE.search(line)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["nbc", "nbi"])
def test_a_damaged_compiled_kernel_is_compiled_again_and_kept(tmp_path, suffix):
    Path("kernel.py").write_text("from harx.core.compiled import compiled\n@compiled\ndef f(x): return x + 1")
    command = [sys.executable, "-c", "from kernel import f; print('result', f(1))"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "numba"), "NUMBA_DEBUG_CACHE": "1"}
    subprocess.check_output(command, env=environment)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(b"")
    outputs = [subprocess.check_output(command, env=environment, text=True) for _ in range(3)]
    assert all("result 2" in output for output in outputs)
    assert "data loaded" in outputs[-1]


def test_a_kernels_own_error_is_raised():
    @compiled
    def refuse(x):
        raise ValueError("no")

    with pytest.raises(ValueError, match="no"):
        refuse(1)
