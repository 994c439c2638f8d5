"""What the decorators of `sim.jit` promise, with Numba's private hooks and without them."""

import os
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
import pytest
from numba.extending import register_jitable

from sim.jit import by_reference, claims, inner_kernel, kernel
from sim.jit.hooks import has_hooks
from sim.jit.shared import shared


@by_reference
class Inner(NamedTuple):
    flag: bool
    values: np.ndarray
    missing: None


@by_reference
class Outer(NamedTuple):
    inner: Inner
    factor: float
    totals: np.ndarray


@shared
def doubled(value):
    return 2 * value


@inner_kernel
def total(inner, missing):
    if missing is None:
        return doubled(inner.values[0] + inner.values[1]) if inner.flag else 0.0
    return missing.no_such_field


@register_jitable
def by_numbas_own_compiler(inner):
    return total(inner, inner.missing)


@kernel
def fill(outer):
    outer.totals[0] = outer.factor * total(outer.inner, outer.inner.missing)
    outer.totals[1] = outer.totals[0] + by_numbas_own_compiler(outer.inner)


def test_tuples_by_reference_and_shared_functions_reach_inner_kernels():
    for values, expected in (([1.0, 2.0], [60.0, 66.0]), ([0.0, 1.0], [20.0, 22.0])):
        fill(outer := Outer(Inner(True, np.array(values), None), 10.0, np.zeros(2)))
        assert outer.totals.tolist() == expected
    assert doubled("ab") == "abab"


def test_the_installed_numba_has_the_hooks():
    assert has_hooks() or numba.version_info.short < (0, 62)


def test_without_a_hook_kernels_compile_and_nothing_is_cached(tmp_path):
    program = (
        "from numba.core import compiler; del compiler.CompileResult._rebuild\n"
        "import sys, tests.sim.test_kernel_compiler as t\n"
        "t.test_tuples_by_reference_and_shared_functions_reach_inner_kernels()\n"
        "print(sorted({'sim.jit.cache', 'sim.jit.compiler', 'sim.jit.references'} & set(sys.modules)))"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", program], cwd=root, env=environment, capture_output=True, text=True)
    assert (done.stdout, done.stderr, list(tmp_path.iterdir())) == ("[]\n", "", [])


@pytest.mark.parametrize("saved", [True, False])
def test_a_claim_waits_until_the_other_has_saved_its_code_or_given_up(tmp_path, saved):
    path, order = tmp_path / "a.kernel", []
    first = claims.Claim(path)
    second = threading.Thread(target=lambda: (claims.Claim(path).release(), order.append("second")))
    second.start()
    time.sleep(0.15)
    order.append("first")
    path.touch() if saved else first.release()
    second.join(10)
    first.release()
    assert order == ["first", "second"] and list(tmp_path.iterdir()) == [path] * saved


def test_a_claim_that_is_never_given_up_is_passed_over(tmp_path, monkeypatch):
    monkeypatch.setattr(claims, "MOST_WAITING_SECONDS", 0.1)
    stuck = claims.Claim(tmp_path / "a.kernel")
    claims.Claim(tmp_path / "a.kernel").release()
    assert (tmp_path / "a.lock").exists()
    stuck.release()
