"""The manual works as written, and leaves nothing public out.

Each page's blocks run in order, in one empty folder:

- `toml` that opens with `# NAME.toml` is saved under that name and checked. Other `toml` is part of a scenario.
- `console` has each `$ deadband` line run, and any output shown compared. `...` stands for any text.
- `python` is run. `sh` and `text` are not.
"""

import dataclasses
import inspect
import re
import runpy
import shlex
import tomllib
from pathlib import Path

import pytest
import typer
from pydantic import ValidationError

from deadband import formats, kernel, sims
from deadband.sims.cli import app
from deadband.sims.kinds import kind_module
from deadband.sims.scenario.examples import examples
from deadband.sims.scenario.kind_names import KINDS
from support import ROOT, deadband, manual

each_page = pytest.mark.parametrize("page", manual.PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


@each_page
def test_the_blocks_of_a_page_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in manual.blocks(page):
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "console":
            for command, shown in manual.commands(text):
                run_command(command, shown, page)
        elif language == "toml" and (name := re.match(r"# (\S+\.toml)\n", text)):
            Path(name[1]).write_text(text, encoding="utf-8")
            checked = deadband("check", name[1])
            assert checked.status == 0, checked.err
        elif language == "toml":
            kinds = [kind for kind in KINDS if (kind == "mission") == ("[[phase]]" in text)]
            faults = min((faults_of_a_part(text, kind) for kind in kinds), key=len)
            assert not faults, text
        else:
            assert language in ("sh", "text", "json")


def run_command(command, shown, page):
    program, *arguments = shlex.split(command, comments=True)
    assert program == "deadband"
    if len(arguments) == 2 and arguments[0] == "run" and arguments[1] in examples():
        later_blocks_use_it = any(f"{arguments[1]}-out" in text for _, text in manual.blocks(page))
        if not shown and not later_blocks_use_it:
            return  # test_examples.py runs it
    finished, refused = deadband(*arguments), shown.startswith("error:")
    assert finished.status == (2 if refused else 0), f"{command}\n{finished.out}{finished.err}"
    printed = finished.err if refused else finished.out
    assert not shown or manual.shows(shown, printed), f"{command} now prints:\n{printed}"


def faults_of_a_part(text, kind):
    """A part of a scenario may lack keys, but those that it has must be right."""
    try:
        kind_module(kind).Scenario.model_validate(tomllib.loads(text))
    except ValidationError as error:
        return [(fault["loc"], fault["msg"]) for fault in error.errors() if fault["type"] != "missing"]
    return []


@each_page
def test_links_and_source_paths_lead_somewhere(page):
    prose = manual.prose(page)
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in manual.anchors(target), link
    code = " ".join(re.findall(r"`([^`]+)`", prose))
    paths = re.findall(r"(?<![\w/])(?:kernel|formats|sims|spacecraft_data|tests|benchmarks)/[\w./-]*", code)
    paths += [f"{name.replace('.', '/')}.py" for name in re.findall(r"-m (benchmarks\.[\w.]+)", code)]
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_index_links_to_every_page():
    index = ROOT / "docs/index.md"
    linked = {index.parent / link for link in re.findall(r"\]\(([^)#]+)", manual.prose(index))}
    assert set(manual.PAGES[1:]) - linked == {index}


def test_the_pages_written_by_hand_stay_under_25000_words():
    """Counted as `wc -w` does, with the code blocks and the tables' rules."""
    pages = [page for page in manual.PAGES if page.name != "keys.md"]
    assert sum(len(page.read_text(encoding="utf-8").split()) for page in pages) < 25_000


def test_the_pictures_are_those_that_are_shown_and_drawn_and_stay_small():
    folder = ROOT / "docs/pictures"
    shown = {name for page in manual.PAGES for name in re.findall(r"pictures/(\S+)\.png", manual.prose(page))}
    drawn = {name for _, pictures in runpy.run_path(str(folder / "draw.py"))["DRAWINGS"] for name in pictures}
    assert shown == drawn == {path.stem for path in folder.glob("*.png")}
    assert sum(path.stat().st_size for path in folder.glob("*.png")) < 3e6


def words_of_code(*pages):
    code = " ".join(text for page in pages for text in re.findall(r"`([^`]+)`", manual.prose(page)))
    return set(re.findall(r"[\w-]+", code))


def test_the_command_reference_has_every_command_and_option():
    commands = typer.main.get_command(app).commands
    flags = {flag for each in commands.values() for one in each.params for flag in one.opts if flag[0] == "-"}
    assert {*commands, *flags} - words_of_code(ROOT / "docs/reference/commands.md") == set()


def test_some_page_names_each_example():
    blocks = " ".join(text for page in manual.PAGES for _, text in manual.blocks(page))
    run = re.findall(r"deadband (?:run|new) ([\w-]+)", blocks)
    assert set(examples()) - {*run, *words_of_code(*manual.PAGES)} == set()


def test_the_python_reference_has_every_public_name_argument_and_field():
    words = words_of_code(ROOT / "docs/reference/python.md")
    for package in (kernel, formats, sims):
        for name in package.__all__:
            public, wanted = getattr(package, name), {name}
            if inspect.isfunction(public) or dataclasses.is_dataclass(public):
                wanted |= set(inspect.signature(public).parameters)
            assert wanted - words == set()


@pytest.mark.parametrize(
    ("printed", "passes"),
    [
        ("Delta-v 53.90 m/s in 71 burns, all north", True),
        ("Delta-v 58.00 m/s in 71 burns, all north", False),
        ("Delta-v 53.82 km/s in 71 burns, all north", False),
        ("Delta-v 53.82 m/s in 71 burns, all north or south", False),
    ],
)
def test_stale_output_is_noticed(printed, passes):
    assert manual.shows("Delta-v  53.82 m/s ... north", printed) == passes
