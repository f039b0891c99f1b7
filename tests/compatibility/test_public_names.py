"""What users' programs, scripts and files rely on. Add to these lists; never change or remove an entry."""

import dataclasses
import inspect
import json
from pathlib import Path

import pytest
import typer

from deadband import formats, kernel, sims
from deadband.sims.cli import app
from deadband.sims.commands.schema_docs.json_schema import json_schema
from support import INPUTS, deadband

HERE = Path(__file__).parent
NAMES = {
    kernel: "CoverageError DeadbandWarning InputError Pool State",
    formats: "load",
    sims: "CloseApproach Collision History Pass Result SunEvent TleFit check collision_probability compare "
    "convert copy_example describe_state find_approaches find_events find_passes fit_tle "
    "list_examples read_history run",
}
SIGNATURES = {
    formats.load: "(*paths)",
    kernel.Pool.state: "(self, target, at, *, frame='GCRF', observer='EARTH')",
    kernel.Pool.coverage: "(self, target)",
    sims.run: "(scenario, overrides=None, *, progress=Ellipsis, workers=None, scheduler=None, checkpoint=None)",
    sims.Result.write: "(self, folder)",
    sims.fit_tle: "(pool, target, *, at=None, start=None, stop=None, station=None)",
    sims.find_events: "(pool, target, *, start, stop, station=None, beamwidth=None, dish=None, frequency=None, "
    "plot=None)",
    sims.find_approaches: "(pool, target, *, against, start, stop, within=None)",
    sims.collision_probability: "(file, *, radius=None, span=None)",
    sims.read_history: "(pool, target, *, plot=None)",
    sims.find_passes: "(pool, target, *, station, start, stop, min_elevation=None, refraction=False, "
    "frequency=None, plot=None)",
    sims.Result.figure: "(self, name)",
    sims.check: "(file)",
    sims.compare: "(first, second, *, object=None, start=None, stop=None, plot=None)",
    sims.convert: "(source, destination, *, object=None, frame=None, start=None, stop=None, step=None, "
    "time_system=None, ccsds_version=None, naif_id=None)",
    sims.copy_example: "(name, folder='.')",
    sims.describe_state: "(pool, target, at, *, frame='GCRF', observer='EARTH')",
    sims.list_examples: "()",
}
FIELDS = {
    kernel.State: "position_km velocity_km_s frame",
    sims.TleFit: "name line1 line2 epoch_utc misfit_km misfit_m_s rms_misfit_km pointing_error_deg",
    sims.SunEvent: "kind start_utc peak_utc stop_utc duration_s umbra_start_utc umbra_stop_utc umbra_duration_s "
    "depth separation_deg season cut",
    sims.CloseApproach: "name catalog_number time_utc distance_km relative_speed_m_s radial_km along_km "
    "normal_km element_age_days target_element_age_days at_edge",
    sims.Collision: "objects time_utc distance_km relative_speed_m_s radius_m probability method span_s "
    "probability_one_orbit probability_2d stated_probability",
    sims.History: "name catalog_number start_utc stop_utc set_count bad_set_count slots moves maneuvers gaps "
    "least_delta_v_m_s",
    sims.Pass: "rise_utc culmination_utc set_utc rise_azimuth_deg culmination_azimuth_deg set_azimuth_deg "
    "max_elevation_deg min_range_km duration_s max_doppler_hz min_doppler_hz",
}
# ARG is an argument, = takes a value, ... repeats, and brackets hold what may be left out.
COMMANDS = {
    "run": "ARG [--out=] [--set=...] [--json] [--workers=] [--scheduler=]",
    "examples": "",
    "new": "ARG [ARG]",
    "check": "ARG...",
    "state": "ARG --at= [--frame=] [--observer=] [-k|--kernel=...] [--json]",
    "convert": "ARG ARG [--object=] [--frame=] [--start=] [--stop=] [--step=] [--time-system=] "
    "[--ccsds-version=] [--naif-id=]",
    "compare": "ARG ARG [--object=...] [--start=] [--stop=] [--plot=] [--json]",
    "tle": "ARG [--at=] [--start=] [--stop=] [--station=] [--object=] [-k|--kernel=...] [--json]",
    "events": "ARG --start= --stop= [--station=] [--beamwidth=] [--dish=] [--frequency=] [--plot=] "
    "[-k|--kernel=...] [--json]",
    "screen": "ARG --against=... --start= --stop= [--within=] [-k|--kernel=...] [--json]",
    "collision": "ARG [--radius=] [--span=] [--json]",
    "history": "ARG [--object=] [--plot=] [-k|--kernel=...] [--json]",
    "passes": "ARG --station= --start= --stop= [--min-elevation=] [--refraction] [--frequency=] [--plot=] "
    "[-k|--kernel=...] [--json]",
}


@pytest.mark.parametrize("package", NAMES, ids=lambda package: package.__name__)
def test_names(package):
    assert sorted(package.__all__) == NAMES[package].split()
    assert all(getattr(package, name).__name__ == name for name in package.__all__)


@pytest.mark.parametrize("function", SIGNATURES, ids=lambda function: function.__qualname__)
def test_signatures(function):
    bare = [
        each.replace(annotation=each.empty, default=... if inspect.isfunction(each.default) else each.default)
        for each in inspect.signature(function).parameters.values()
    ]
    assert str(inspect.Signature(bare)) == SIGNATURES[function]


def test_fields_and_the_family_of_errors():
    for holder, names in FIELDS.items():
        assert {field.name for field in dataclasses.fields(holder)} == set(names.split())
    assert issubclass(kernel.CoverageError, kernel.InputError) and issubclass(kernel.InputError, ValueError)
    assert issubclass(kernel.DeadbandWarning, UserWarning)


def test_a_result_and_its_summary():
    result = sims.run(HERE / "format-1/propagate.toml")
    members = "summary failed verdict write burns trajectory tables pool figure figure_names"
    assert {name for name in dir(result) if name[0] != "_"} == set(members.split())
    shared = "kind title status verdict version inputs satellite start_utc stop_utc models"
    assert result.summary.keys() >= {*shared.split(), "delta_v_m_s", "propellant_kg", "burn_count"}


def test_commands_and_flags():
    def usage(each):
        is_option = each.opts[0].startswith("-")
        text = "|".join(each.opts) + "=" * (not each.is_flag) if is_option else "ARG"
        text += "..." * (each.multiple or each.nargs == -1)
        return text if each.required else f"[{text}]"

    commands = typer.main.get_command(app).commands
    assert {name: " ".join(map(usage, command.params)) for name, command in commands.items()} == COMMANDS
    assert deadband("--version").out.startswith("deadband ")


def test_keys_of_the_commands_json():
    tle, day = INPUTS / "sar-1.tle", ["--start", "2024-03-10", "--stop", "2024-03-11", "--json"]
    state = deadband(
        "state", "SAR-1", "-k", tle, "--at", "2024-03-10", "--observer", "DAEJEON", "--json"
    ).json
    assert state.keys() >= {
        *("target", "observer", "time_utc", "frame", "position_km", "velocity_km_s", "range_km"),
        *("range_rate_km_s", "azimuth_deg", "elevation_deg", "longitude_deg", "latitude_deg", "height_km"),
    }
    axes = ("position", "radial", "along", "normal")
    assert deadband("compare", tle, tle, *day).json.keys() >= {
        *("objects", "start_utc", "stop_utc", "sample_count", "max_position_utc", "max_velocity_km_s"),
        *(f"{measure}_{axis}_km" for measure in ("max", "rms") for axis in axes),
    }
    assert set(deadband("passes", tle, "--station", "DAEJEON", *day).json[0]) == set(
        FIELDS[sims.Pass].split()
    )
    assert set(deadband("tle", tle, "--json").json[0]) == set(FIELDS[sims.TleFit].split())


def file_keys():
    """By kind, each table's keys; a key that takes fixed words is followed by each of them."""
    tables = json_schema()["$defs"]

    def below(field):
        if "$ref" in field:
            return keys_of(field["$ref"].rpartition("/")[2])
        words = [f"={word}" for word in field.get("enum", ())]
        inner = [*field.get("anyOf", ()), *field.get("oneOf", ()), *filter(None, [field.get("items")])]
        return words + [key for each in inner for key in below(each)]

    def keys_of(name, but=()):
        fields = {key: field for key, field in tables[name]["properties"].items() if key not in but}
        return [f".{key}{rest}" for key, field in fields.items() for rest in below(field) or [""]]

    kinds = [name for name, table in tables.items() if "kind" in table["properties"]]
    found = {kind: set(keys_of(kind, tables["definitions"]["properties"])) for kind in kinds}
    return {"definitions": set(keys_of("definitions")), **found}


@pytest.mark.parametrize("name", ["format-1-keys.json", "format-1-added-keys.json"])
def test_no_key_of_a_file_is_lost(name):
    found, pinned = file_keys(), json.loads((HERE / name).read_text())
    lost = [
        kind + key
        for kinds, keys in pinned.items()
        for kind in kinds.split()
        for key in keys
        if key not in found[kind]
    ]
    assert len(pinned) > 10 and lost == []
