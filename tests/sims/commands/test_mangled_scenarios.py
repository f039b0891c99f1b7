"""Whatever is done to a scenario, the answer is a result or our error."""

import random
import re
import shutil

import pytest

from deadband.sims.scenario.examples import FOLDER
from support import INPUTS, deadband
from support.files import SCENARIO, written

VALUES = (
    *(
        "0",
        "-1",
        "1e308",
        "1e-308",
        "nan",
        "inf",
        "true",
        '""',
        '"x"',
        '"\\u0000"',
        '"*"',
        '"."',
        "[]",
        "[[]]",
        "{}",
    ),
    *("[{}]", '[1, "km"]', '["x"]', "{ x = 1 }", "12:00:00", "1900-01-01", "9223372036854775807"),
)
NUMBERS = ("0", "-1", "1e-290", "1e290", "1e9", "0.5", "1 000")


def mangled(text, generator):
    lines = [line for line in text.split("\n") if line and not line.startswith("#")]
    for _ in range(generator.choice([1, 1, 2, 4])):
        at, way = generator.randrange(len(lines)), generator.randrange(8)
        line = lines[at]
        if way < 3 and (values := list(re.finditer(r'(?<== )("[^"]*"|\[[^\n\]{]*\]|[\w.:-]+)', line))):
            value = generator.choice(values)
            lines[at] = line[: value.start()] + generator.choice(VALUES) + line[value.end() :]
        elif way < 5:
            lines[at] = re.sub(r'(?<=[ "\[])\d[\d.]*(?![\d-])', generator.choice(NUMBERS), line, count=1)
        elif way == 5:
            lines[at] = line[1:-1] if line.startswith("[[") else f"[{line}]" if line.startswith("[") else ""
        elif way == 6:
            lines.insert(generator.randrange(len(lines)), lines.pop(at))
        else:
            cut = generator.randrange(len(line) + 1)
            lines[at] = line[:cut] + generator.choice("\"'[]{}=.,\\\0é ") + line[cut + 1 :]
    return "\n".join(lines)


@pytest.mark.parametrize("origin", [FOLDER, INPUTS], ids=["examples", "inputs"])
def test_check(tmp_path, origin):
    folder, statuses = shutil.copytree(origin, tmp_path / "copy"), set()
    for path in sorted(folder.glob("*.toml")):
        generator = random.Random(path.name)
        for _ in range(12):
            text = mangled(path.read_text(encoding="utf-8"), generator)
            checked = deadband("check", written(folder, text, name="mangled.txt.toml"))
            assert checked.status == 0 or "error: " in checked.err, text
            statuses.add(checked.status)
    assert statuses == {0, 2}


def test_run_refuses_whatever_check_does(tmp_path):
    generator, statuses = random.Random(1), set()
    for _ in range(80):
        path = written(tmp_path, text := mangled(SCENARIO, generator))
        ran = deadband(
            "run",
            path,
            "--out",
            tmp_path / "out",
            "--set",
            'products={drop=["plots","report","tle","oem","netcdf"]}',
        )
        path.write_text(re.sub(r"(?m)^drop.*", "", text), encoding="utf-8")
        assert (
            ran.status == 2 or "products" in (said := deadband("check", path).err) or "error" not in said
        ), text
        statuses.add(ran.status)
    assert {0, 2} <= statuses
