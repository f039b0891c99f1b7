import csv
import html
import json
import re

import pytest

from deadband import formats, sims
from deadband.kernel import InputError
from deadband.sims.scenario.examples import FOLDER
from deadband.sims.scenario.overrides import parse_setting, with_overrides
from support import deadband
from support.files import SCENARIO, contents, data_of, document_of, written


def test_a_scenario_as_people_write_it_gives_the_clean_ones_figures(tmp_path):
    changes = [
        *(("kind", "Kind"), ("propagate", "Propagate"), ("[orbit]", "[Orbit]"), ("dry_mass", "Dry-Mass")),
        *(
            ('satellite = "PROBE', 'satellite = "probe'),
            ('thruster = "EAST', 'thruster = " east'),
            ("plots", "PLOTS"),
        ),
        *(("2021-01-31T00:00:00Z", "2021-01-31"), ("2021-01-31T01:00:00Z", '"31 Jan 2021 10:00 +09:00"')),
        *(("42164 km", "42 164 KM"), ("0.5 deg", "0°30'"), (" deg", "°"), ("2 h", "120 minutes")),
        *(("1200 kg", "1,2 t"), ("30 m2", "30 m²"), ("10 N", "10,000.0 mN"), ("290 s", "290 sec")),
    ]
    path = written(tmp_path, SCENARIO, *changes, name="people.toml")
    path.write_text(path.read_text(encoding="utf-8"), encoding="utf-16", newline="\r\n")
    clean, other = sims.run(written(tmp_path)).summary, sims.run(path).summary
    assert other["final"]["position_km"] == pytest.approx(clean["final"]["position_km"], abs=1e-8)
    assert other["propellant_kg"] == pytest.approx(10 * 20 / 290 / 9.80665) and not other["warnings"]


@pytest.mark.parametrize(
    ("name", "stem"), [("무궁화 Mérida-5", "무궁화_Mérida-5"), ("=../<img src=x>&$\\a_{$", "img_src_x_a")]
)
def test_a_name_stays_text_in_every_product(tmp_path, name, stem):
    path = written(tmp_path, SCENARIO, ('"PROBE"', f"'{name}'"), ('"EAST"', f"'{name}'"), ("290 s", "3 s"))
    products = 'products={ add = ["spk", "opm", "stk", "csv"] }'
    finished = deadband(
        "run", path, "--out", out := tmp_path / "a/out", "--set", products, "--set", f"title={name}"
    )
    assert finished.status == 0 and name in finished.out and finished.err.count("warning: ") <= 2
    assert {each for each in contents(tmp_path) if not each.startswith("a/out/")} == {"a", "a/out", path.name}
    for ending in ("oem", "nc", "bsp", "opm", "e", "csv", "tle"):
        assert formats.load(out / f"{stem}.{ending}").coverage(name), ending
    assert data_of(out / "end-state.toml")["state"][0]["name"] == name
    assert json.loads((out / "summary.json").read_text(encoding="utf-8"))["satellite"] == name
    with (out / "burns.csv").open(encoding="utf-8") as file:
        (burn,) = csv.DictReader(file)
    assert burn["satellite"] == burn["thrusters"] == "'" * name.startswith("=") + name
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "<img src=x" not in page and name in html.unescape(page)
    assert re.search(r"Warning.*3 s is outside the usual", page)


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("duration=1e6 yr", "150 years"),
        ('products={ step = "1 ms" }', "at this products.step, the ephemeris would have 7,200,000 states"),
        ("duration=0 s", "a millisecond"),
        ("stop=9999-01-01", "between the years 1900 and 2200"),
        ("orbit.inclnation=1 deg", "probe.toml: orbit.inclnation: unknown key. Did you mean 'inclination'"),
        ("orbit.inclination=1", "probe.toml: orbit.inclination: 1 needs its unit"),
        ("duration", "expected KEY=VALUE"),
        ("duration.days=1", "duration is not a table"),
        ("burn.2.duration=1 s", "there is no entry '2'"),
        ("a." * 100 + "a=1", "nested more than 32 deep"),
        ("satellite=A\x1b[2J", "printable"),
        ("kind=\x1b[2J", r"\x1b[2j"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_bad_setting_is_refused_and_nothing_is_written(tmp_path, setting, cause):
    finished = deadband("run", written(tmp_path), "--out", tmp_path / "out", "--set", setting)
    assert (finished.status, finished.out) == (2, "") and cause in finished.err and "\x1b" not in finished.err
    assert list(contents(tmp_path)) == ["probe.toml"]


def test_a_setting_is_toml_or_else_text():
    settings = ["a=1", " a.b = 30 W", 'a="1"', "a=[1, 'km']", "a=x=y", "a=false"]
    values = [("a", 1), ("a.b", "30 W"), ("a", "1"), ("a", [1, "km"]), ("a", "x=y"), ("a", False)]
    assert list(map(parse_setting, settings)) == values


def test_overrides_reach_entries_by_name_or_number_and_leave_the_original(tmp_path):
    document = document_of(tmp_path, SCENARIO)
    overrides = {
        "Spacecraft.probe.thruster[1].ISP": "300 s",
        "forces.sun": False,
        'last_fired."N.1"': "2020-01-01",
    }
    data = with_overrides(document, overrides).data
    assert data["spacecraft"][0]["thruster"][0]["isp"] == "300 s"
    assert (data["forces"], data["last_fired"]) == ({"sun": False}, {"N.1": "2020-01-01"})
    assert document.data == data_of(document.path)
    with pytest.raises(InputError, match="no entry 'OTHER'"):
        with_overrides(document, {"spacecraft.OTHER.area": "1 m2"})


def test_products_go_beside_the_user_by_default_and_a_failed_aim_is_status_1(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    finished = deadband("run", written(tmp_path / "sub"), "--set", "propellant=1 g")
    assert finished.status == 1 and "too little propellant" in finished.out
    assert json.loads((tmp_path / "probe-out/summary.json").read_text())["status"] == "failed"


def test_every_listed_example_is_copied_with_all_that_it_needs(tmp_path):
    listed = [line.split()[0] for line in deadband("examples").out.splitlines() if line.startswith("  ")]
    assert listed[0] == "starter" and sorted(listed) == sorted(path.stem for path in FOLDER.glob("*.toml"))
    for name in listed:
        assert deadband("new", name.upper(), tmp_path / name).status == 0
        assert deadband("check", tmp_path / name / f"{name}.toml").status == 0


def test_new_never_replaces_an_edit(tmp_path):
    assert deadband("new", "beacon", tmp_path).status == deadband("new", "beacon", tmp_path).status == 0
    (tmp_path / "beacon.toml").unlink()
    (tmp_path / "beacon/sar-1.tle").write_text("mine")
    before, finished = contents(tmp_path), deadband("new", "beacon", tmp_path)
    assert finished.status == 2 and "sar-1.tle exists" in finished.err and contents(tmp_path) == before


@pytest.mark.parametrize("command", ["run", "new", "check"])
def test_an_unknown_example(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    assert "Did you mean 'korsat'" in deadband(command, "korsta").err
    assert deadband(command, "x" * 300).status == 2 and not contents(tmp_path)
