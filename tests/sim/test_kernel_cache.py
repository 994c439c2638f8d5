"""The cache of compiled code, on a package of tiny kernels. Importing it afresh stands for a new process."""

import errno
import importlib
import os
import shutil
import signal
import sys
from collections import namedtuple
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import pytest
from numba.core import codegen

from sim.jit import cache as kernel_cache
from sim.jit import sources as kernel_sources

KERNELS = """
from sim.jit import kernel
{line}

@kernel
def shifted(x):
    return x + {step}

@kernel
def first(pair):
    return 0 if pair is None else pair.a
"""


def install(root, step=1, line="from tiny_kernels.steps import STEP", name="STEP"):
    (package := root / "tiny_kernels").mkdir(parents=True, exist_ok=True)
    files = {"__init__": "", "base": f"ONE = {step}", "steps": "from tiny_kernels.base import ONE as STEP"}
    for stem, text in {**files, "kernels": KERNELS.format(line=line, step=name)}.items():
        (package / f"{stem}.py").write_text(text)
        os.utime(package / f"{stem}.py", (0, 0))
    return root


def start(root):
    for cached in (kernel_sources.source_digests, kernel_sources._read, kernel_cache._warn_once):
        cached.cache_clear()
    importlib.invalidate_caches()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "path", [str(root), *sys.path])
        patch.setattr(sys, "dont_write_bytecode", True)
        for name in [name for name in sys.modules if name.startswith("tiny_kernels")]:
            del sys.modules[name]
        return importlib.import_module("tiny_kernels.kernels")


def run(root):
    """The step that the kernel takes, and whether its code came from the cache."""
    shifted = start(root).shifted
    return shifted(0), bool(shifted.stats.cache_hits)


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache" / "shopworn"


def test_installs_share_the_same_code_and_keep_what_differs(tmp_path):
    one, other, copy = install(tmp_path / "a"), install(tmp_path / "b", step=2), install(tmp_path / "c")
    source = copy / "tiny_kernels" / "kernels.py"
    source.write_bytes(source.read_bytes().replace(b"\n", b"\r\n"))
    os.utime(source, (5, 5))
    assert [run(root) for root in (one, other, copy, other)] == [(1, False), (2, False), (1, True), (2, True)]


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("from tiny_kernels import steps as s", "s.STEP"),
        ("from tiny_kernels import (  # (see below)\n    steps,\n)", "steps.STEP"),
        ("import os, tiny_kernels.steps", "tiny_kernels.steps.STEP"),
        ("if True:\n    from .steps import STEP", "STEP"),
    ],
)
def test_a_change_two_imports_away_is_noticed(tmp_path, line, name):
    assert [run(install(tmp_path, step, line, name))[0] for step in (1, 2)] == [1, 2]


def test_the_replay_depends_on_the_metrics_and_the_shop():
    importlib.import_module(replay := "sim.engines.lanes.replay")
    assert {"sim.accounting.metrics", "scenarios.shop", "sim.engines.lanes.vectors"} <= set(
        kernel_sources.source_digests(replay)
    )


def test_code_is_not_saved_under_a_source_that_changed_after_the_start(tmp_path, cache):
    os.utime(install(tmp_path) / "tiny_kernels" / "base.py", (kernel_sources._STARTED + 0.001,) * 2)
    assert run(tmp_path) == (1, False) and not cache.exists()


def test_signatures_compiled_at_once_keep_their_own_code(tmp_path):
    # Numba gives both kinds of pair the same name.
    pairs = [namedtuple("Pair", fields)(1, 2) for fields in ("a b", "b a")]
    for pair, expected in zip(pairs, (1, 2), strict=True):
        processes = [start(install(tmp_path)).first for _ in range(2)]
        with ThreadPoolExecutor(2) as threads:
            assert list(threads.map(lambda first, value: first(value), processes, (None, pair))) == [0, expected]
    first = start(tmp_path).first
    assert first(None) == 0 and not first.stats.cache_misses


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.write_bytes(b""),
        lambda path: path.write_bytes(path.read_bytes()[:-100]),
        lambda path: path.write_bytes(path.read_bytes().replace(b"ELF", b"FLE").replace(b"shifted", b"shafted")),
        lambda path: (path.unlink(), path.symlink_to(path)),
        lambda path: shutil.rmtree(path.parent),
    ],
    ids=["emptied", "truncated", "altered", "unreadable", "removed"],
)
def test_a_damaged_file_is_written_again(tmp_path, cache, damage):
    run(install(tmp_path))
    damage(*cache.iterdir())
    assert [run(tmp_path), run(tmp_path)] == [(1, False), (1, True)]


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_folder_that_takes_nothing_is_still_read(tmp_path, cache, monkeypatch, caplog, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    run(install(tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", refuse)
        patch.setattr(os, "utime", refuse)
        kernels = start(tmp_path)
        assert (kernels.shifted(0), kernels.shifted(0.5), kernels.first(None)) == (1, 1.5, 0)
    assert len(kernels.shifted.stats.cache_hits) == 1 and len(list(cache.iterdir())) == 1
    assert caplog.text.count(os.strerror(code)) == 1


def test_kernels_run_with_no_usable_folder(tmp_path, cache, monkeypatch, caplog):
    cache.parent.write_text("a file")
    assert run(install(tmp_path)) == (1, False)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: Path("~/.cache"))
    assert run(tmp_path) == (1, False) and caplog.text.count("Set NUMBA_CACHE_DIR") == 2


def test_code_is_kept_in_the_users_cache_folder_under_a_short_name(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr("platformdirs.user_cache_path", lambda name, **_: tmp_path / "home" / name)
    run(install(tmp_path / "site-packages"))
    (file,) = (tmp_path / "home" / "shopworn").iterdir()
    assert file.is_file() and len(file.name) < 40


def test_the_longest_unused_code_makes_room(tmp_path, cache, monkeypatch):
    roots = [install(tmp_path / str(step), step) for step in (1, 2, 3)]
    for time, root in enumerate(roots[:2]):
        run(root)
        os.utime(max(cache.iterdir(), key=os.path.getmtime), (time, time))
    monkeypatch.setattr(kernel_cache, "MOST_BYTES", 1.25 * sum(map(os.path.getsize, cache.iterdir())))
    (foreign := cache / "notes.txt").write_text("not ours")
    os.utime(foreign, (0, 0))
    assert [run(roots[index])[1] for index in (0, 2, 0, 2, 1)] == [True, False, True, True, False]
    assert foreign.exists()


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_ctrl_c_within_a_call_from_llvm_is_neither_lost_nor_harmful(tmp_path, monkeypatch):
    def interrupted(library, buffer):
        signal.raise_signal(signal.SIGINT)
        vars(library)["_code"] = buffer

    shifted = start(install(tmp_path)).shifted
    shifted(0.5)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            # LLVM hands over the machine code through this attribute.
            handed_over = property(lambda library: vars(library).get("_code"), lambda *a: a[1] and interrupted(*a))
            patch.setattr(codegen.JITCodeLibrary, "_compiled_object", handed_over, raising=False)
            shifted(0)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert shifted(0) == 1 and run(tmp_path) == (1, True)
