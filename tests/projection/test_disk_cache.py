"""The kernel's cache, tried on a function that compiles in a moment."""

import errno

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from jutaek.programmes import programme_named
from jutaek.projection.kernel.compilation import compiled_kernel
from jutaek.projection.kernel.disk_cache import cache_on_disk


def add_constant(number):
    return number + 0x1234567


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def compiles():
    """Whether a fresh copy, as a new process has, is compiled and not loaded."""
    function = numba.njit(add_constant)
    cache_on_disk(function)
    assert function(1) == 0x1234568
    return not function.stats.cache_hits


def other_constant(data):
    constant = (0x1234567).to_bytes(4, "little")
    assert constant in data
    return data.replace(constant, bytes(4))


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [
        ("*.nbi", lambda data: b""),
        ("*.nbi", lambda data: data[:40] + b"\xff" * 40),
        ("*.nbc", lambda data: data[: len(data) // 2]),
        ("*.nbc", other_constant),
    ],
    ids=["empty index", "garbled index", "code cut short", "code that runs and is wrong"],
)
def test_damage_costs_one_recompile(folder, pattern, damage):
    assert compiles()
    (path,) = folder.rglob(pattern)
    path.write_bytes(damage(path.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


def test_a_full_disk_costs_a_recompile_each_time(monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    assert [compiles(), compiles()] == [True, True]


def test_an_index_that_can_be_neither_read_nor_replaced(folder):
    assert compiles()
    (path,) = folder.rglob("*.nbi")
    path.unlink()
    path.mkdir()
    assert compiles()


def test_the_kernel_has_this_cache():
    kernel = compiled_kernel.__wrapped__(programme_named("khfc"))
    assert type(kernel._cache).__module__ == cache_on_disk.__module__
