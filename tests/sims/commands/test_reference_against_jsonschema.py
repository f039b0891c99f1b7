import json
import re
import tomllib
from importlib.resources import files

import jsonschema
import pytest

from deadband.formats.base.document import NAMED_BY_USER
from deadband.sims.commands.schema_docs.json_schema import json_schema
from deadband.sims.commands.schema_docs.key_page import key_page
from support import ROOT
from support.files import SCENARIO, STATION, data_of, edited

SHIPPED = json.loads((files("deadband.spacecraft_data") / "deadband.schema.json").read_text())
VALIDATOR = jsonschema.Draft202012Validator(SHIPPED)
PAGE = (ROOT / "docs/keys.md").read_text(encoding="utf-8")


def test_the_schema_and_the_page_are_current():
    jsonschema.Draft202012Validator.check_schema(SHIPPED)
    is_current = json_schema() == SHIPPED and key_page(SHIPPED) == PAGE
    assert is_current, "run `make reference`"


def test_it_accepts_every_file_of_ours():
    paths = [path for folder in ("spacecraft_data", "tests") for path in (ROOT / folder).rglob("*.toml")]
    assert len(paths) > 30
    for path in paths:
        data = data_of(path)
        as_an_editor_sees_it = json.loads(json.dumps(data, default=str))
        assert not [
            error.message for each in (data, as_an_editor_sees_it) for error in VALIDATOR.iter_errors(each)
        ]


@pytest.mark.parametrize(
    "change",
    [
        *(
            ("satellite", "satelite"),
            ("raan", "ran"),
            ("isp", "ips"),
            ("height", "hieght"),
            ("propagate", "propogate"),
        ),
        *(('"1200 kg"', "1200"), ("0.001", "-1"), ("2021-01-31T00:00:00Z", "2021"), ('"plots"', '"plot"')),
        ("propagate", "stationkeeping"),
    ],
)
def test_it_refuses_a_slip(change):
    assert VALIDATOR.is_valid(tomllib.loads(SCENARIO + STATION))
    assert not VALIDATOR.is_valid(tomllib.loads(edited(SCENARIO + STATION, change)))


def test_defaults_are_as_a_file_would_state_them():
    assert SHIPPED["$defs"]["TankTable"]["properties"]["temperature"]["default"] == "20 degC"
    assert '| `cycle` | `d` | `"7 d"` |' in PAGE


def test_the_page_has_every_key_and_its_links_lead_somewhere():
    for table in SHIPPED["$defs"].values():
        assert all(f"| `{key}` |" in PAGE for key in table["properties"])
    anchors = [
        re.sub(r"[^\w-]", "", title.lower().replace(" ", "-")) for title in re.findall(r"(?m)^#+ (.*)", PAGE)
    ]
    assert len(set(anchors)) == len(anchors) and set(re.findall(r"\]\(#(.*?)\)", PAGE)) <= set(anchors)


def test_only_tables_of_fixed_words_have_their_keys_put_in_lower_case():
    tables = [table for name, table in SHIPPED["$defs"].items() if name != "mission"]  # holds parts of tables
    fields = [item for table in tables for item in table["properties"].items()]
    assert {key for key, field in fields if field.get("type") == "object"} == NAMED_BY_USER | {
        "columns",
        "units",
    }
