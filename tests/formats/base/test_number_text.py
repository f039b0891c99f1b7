"""The fast ways in and out for tables of numbers, against Python's own."""

import random

import numpy as np
import pytest

from deadband.formats.base.number_rows import load_rows
from deadband.formats.base.number_text import decimals


@pytest.mark.parametrize("scale", [1e-9, 1.0, 1e4, 1e9, 1e20])
def test_fast_formatting_is_pythons(scale):
    values = scale * np.append(np.random.default_rng(2).normal(size=300), [0, 0.99999999999, -9.9999999999])
    texts = [bytes(row).replace(b"\0", b"").decode() for row in decimals(values, 5)]
    assert texts == [f"{value:.15e}" if scale > 1e15 else f"{value:z.5f}" for value in values]


def table(layout):
    rng = np.random.default_rng(4)
    values = rng.normal(size=(1500, 3)) * 10.0 ** rng.integers(-3, 6, (1500, 3))
    return "\n".join(
        f"{n / 8}x " + " ".join(map(layout.format, row)) for n, row in enumerate(values.tolist())
    )


def by_python(text):
    rows = [line.split() for line in text.split("\n") if line.strip()]
    try:
        numbers = np.array([[float(cell) for cell in row[1:]] for row in rows])
    except ValueError:
        return None
    return ([row[0].encode() for row in rows], numbers) if np.isfinite(numbers).all() else None


@pytest.mark.parametrize(
    ("layout", "error"),
    [
        ("{:.6f}", 0),
        ("{:+18.9f}", 0),
        ("{:.14e}", 0),
        ("{:\t>12.3E}", 0),
        ("{:#.0f}", 0),
        ("{:.16e}", 1e-15),
        ("{!r}", 1e-15),
    ],
)
def test_fast_reading_is_pythons(layout, error):
    (labels, numbers), expected = load_rows(text := table(layout), 3, labelled=True), by_python(text)
    assert labels.tolist() == expected[0] and np.allclose(numbers, expected[1], rtol=error, atol=0)


@pytest.mark.parametrize("layout", ["{:.6f}", "{:.9e}"])
def test_one_wrong_character_is_never_read_as_something_else(layout):
    clean, rng = table(layout)[:20_000].rpartition("\n")[0], random.Random(5)
    for _ in range(250):
        at = rng.randrange(len(clean))
        text = clean[:at] + rng.choice([*"-+.eE \n:/x7", ""]) + clean[at + rng.randrange(2) :]
        found, expected = load_rows(text, 3, labelled=True), by_python(text)
        assert (found is None) == (expected is None)
        assert found is None or np.allclose(found[1], expected[1], rtol=1e-15, atol=0)
