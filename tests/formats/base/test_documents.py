import tomllib

import pytest
import tomlkit
from hypothesis import given
from hypothesis import strategies as st

from deadband.formats import load
from deadband.formats.base.toml_lines import key_lines
from deadband.formats.loading import MOST_NESTED_KERNELS
from deadband.kernel import DeadbandWarning, InputError
from support import ROOT
from support.files import STATION, document_of, written

AWKWARD = '''\
title = """two lines # [not.a.table]
x = \\"""" # a comment, with = and "
when = 2021-01-31 12:00:00
[[tanks.tank]]
name = 'A'
[[tanks.tank]]
"Odd.key" . inner = [
  1, # one
  { deep = [2, 3], at = 2021-01-31 12:00:00, last = "]" },
]
[tanks.tank.more]
Dry-Mass = 1
'''


@pytest.mark.parametrize(
    ("keys", "line"),
    [
        (["when"], 3),
        (["tanks"], 4),
        (["tanks", "tank", 0, "name"], 5),
        (["tanks", "tank", 1, "absent"], 6),
        (["tanks", "tank", 1, "odd.key", "inner", 0], 8),
        (["tanks", "tank", 1, "odd.key", "inner", 1, "last"], 9),
        (["tanks", "tank", 1, "more", "dry_mass"], 12),
    ],
)
def test_every_key_has_its_line(tmp_path, keys, line):
    assert f", line {line}: " in str(document_of(tmp_path, AWKWARD).error(keys, "wrong"))


def _paths(value, keys=()):
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    return {each for key, item in items for each in ((*keys, key), *_paths(item, (*keys, key)))}


_KEYS = st.text("ab.#=[\"'", min_size=1, max_size=3)
_VALUES = st.recursive(
    st.integers(-9, 9) | st.text("a \n#=[]{},\"'\\", max_size=6) | st.datetimes(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(_KEYS, inner, max_size=3),
)


@given(st.dictionaries(_KEYS, _VALUES, max_size=4))
def test_the_scan_finds_the_keys_that_tomllib_does(data):
    text = tomlkit.dumps(data)
    assert set(key_lines(text)) == _paths(tomllib.loads(text))


def test_the_scan_of_each_shipped_file():
    for path in (ROOT / "spacecraft_data").rglob("*.toml"):
        text = path.read_text(encoding="utf-8")
        lines = text.casefold().split("\n")
        assert len(key_lines(text)) == len(_paths(tomllib.loads(text)))
        assert all(
            isinstance(keys[-1], int) or keys[-1] in lines[line - 1] for keys, line in key_lines(text).items()
        )


def test_keys_ignore_case_but_names_that_are_keys_keep_theirs(tmp_path):
    document = document_of(tmp_path, '[[SpaceCraft]]\nDry-Mass = "1 kg"\n[Last_Fired]\nNorth-1 = 1')
    assert document.data == {"spacecraft": [{"dry_mass": "1 kg"}], "last_fired": {"North-1": 1}}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a = 1\nA = 2", "given twice"),
        ("a = 1\na = 2", "line 2: .*given twice"),
        ("title = “Keep”", "straight quotes"),
        ('kernels = ["C:\\Users\\me.oem"]', "write / in a path"),
        ("duration = 7 d", "in quotes"),
        ("satellite = DEMO", "in quotes"),
        ("eccentricity = 0,001", "with a point"),
        ("eccentricity = .001", "digit before"),
        ("drag = False", "lower case"),
        ("start = 2021-01-31T12:00", "in full"),
        ("kind: propagate", "after ="),
        ("format = 2", "this is format 2"),
        ('format = "1"', "a whole number"),
        ('kernels = "a.oem"', "square brackets"),
        (STATION.replace("[[station]]", "[station]"), r"as \[\[station\]\]"),
        (STATION + 'kernels = ["a.oem"]', "move it above"),
        ('[[spacecraft]]\nname = "A"\ndry_mass = "1 kg"\ndrag_coefficient = true', "not a switch"),
    ],
)
def test_a_slip_is_told_with_its_fix(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        load(written(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a = " + "[" * 100_000 + "]" * 100_000, "nested too deeply"),
        ("a = " + "[" * 40 + "]" * 40, "more than 32 deep"),
        ("a." * 100_000 + "a = 1", "nested too deeply"),
        ("a = " + "9" * 30, "64 bits"),
        ("a = " + "9" * 10_000, "64 bits"),
        ("#" * (16 * 2**20 + 1), "16 MiB"),
        ("".join(f"key{number} = 1\n" for number in range(5000)), "and 4,900 more faults"),
    ],
    ids=range(7),
)
def test_limits(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        load(written(tmp_path, text))


def test_kernels_that_include_each_other_load_once(tmp_path):
    written(tmp_path, 'kernels = ["../a.toml", "b.toml"]\n' + STATION, ("90 m", "10 m"), name="sub/b.toml")
    first = written(tmp_path, "kernels = ['sub\\b.toml', 'a.toml']\n" + STATION, name="a.toml")
    assert load(first).stations["hill"].height_km == pytest.approx(0.09)


def test_kernels_nest_to_a_limit(tmp_path):
    for number in range(MOST_NESTED_KERNELS + 1):
        written(tmp_path, f'kernels = ["{number + 1}.toml"]', name=f"{number}.toml")
    written(tmp_path, STATION, name=f"{MOST_NESTED_KERNELS + 1}.toml")
    assert load(tmp_path / "1.toml").stations["HILL"]
    with pytest.raises(InputError, match="nested more than 20 deep"):
        load(tmp_path / "0.toml")


def test_later_definitions_win_and_one_file_that_repeats_a_name_is_warned_of(tmp_path):
    own = STATION.replace("HILL", "Daejeon")
    with pytest.warns(DeadbandWarning, match="line 6: .*defined again"):
        pool = load(written(tmp_path, own + own.replace("90 m", "70 m")))
    assert pool.stations["DAEJEON"].height_km == pytest.approx(0.07)
