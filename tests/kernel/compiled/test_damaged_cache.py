"""Whatever has happened to the stored machine code, it is compiled anew and stored again."""

import numpy as np
import pytest

from deadband.kernel.compiled import cache


def double(values):
    values[0] *= 2


def compilations():
    """As in a new process."""
    function, values = cache.entry_point(double), np.array([21.0])
    function(values)
    assert values[0] == 42
    return function.stats.cache_misses.total()


def flip_a_bit(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.fixture
def stored(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_cache_folder", lambda package: str(tmp_path))
    assert compilations() == 1
    (path,) = tmp_path.iterdir()
    return path


@pytest.mark.parametrize(
    "damage",
    [lambda content: b"", lambda content: content[:-100], lambda content: bytes(len(content)), flip_a_bit],
    ids=["empty", "cut", "zeros", "one bit"],
)
def test_a_damaged_file_is_compiled_anew_once(damage, stored):
    stored.write_bytes(damage(stored.read_bytes()))
    assert [compilations(), compilations()] == [1, 0]


def test_a_file_that_can_be_neither_read_nor_replaced_stops_nothing(stored):
    stored.unlink()
    stored.mkdir()
    assert compilations() == 1
    assert list(stored.parent.iterdir()) == [stored]
