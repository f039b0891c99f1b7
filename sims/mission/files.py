"""The files of a chain, and how a dotted key from outside reaches any of their phases."""

from dataclasses import replace
from typing import Any

from deadband.formats.base.document import Document
from deadband.formats.base.text import beside
from deadband.formats.base.toml_lines import plain_key
from deadband.formats.loading import Loader
from deadband.kernel.catalog import name_key
from deadband.kernel.errors import InputError, nearest_hint
from deadband.sims.kinds.mission import MOST_PHASES
from deadband.sims.mission.phase_documents import PhaseDocument, phase_documents, phase_name
from deadband.sims.scenario.overrides import LAUNCH_KEYS, is_passed_on, key_steps, value_at, with_overrides


def chain_files(document: Document, loader: Loader) -> list[Document]:
    """The scenario and those that it follows, the earliest first, with the changes that it passes on."""
    files = _as_written(replace(document, passed_on=()), loader)
    for key, value in document.passed_on:
        if plain_key(key_steps(key)[0]) == "phase":
            index, own_key, _ = _reach(files, key)
        else:
            index, own_key = 0, key
        alone = {name: each for name, each in files[index].data.items() if name != "follows"}
        changed = with_overrides(replace(files[index], data=alone), {own_key: value})
        files[index] = replace(changed, data=files[index].data | changed.data)
    return files


def stated_value(document: Document, key: str, loader: Loader) -> Any:
    """As it is written, wherever the phase that the key reaches takes it from."""
    first, *rest = key_steps(key)
    if plain_key(first) == "phase" and len(rest) > 1 and plain_key(rest[1]) != "budget":
        phase = _reach(chain_files(document, loader), key)[2]
        return value_at(phase, _dotted(rest[1:]))
    if is_passed_on(document, key) and plain_key(first) in LAUNCH_KEYS:
        return value_at(phase_documents(chain_files(document, loader)[0])[0], key)
    return value_at(document, key)


def _reach(files: list[Document], key: str) -> tuple[int, str, Document]:
    """For phase.NAME.KEY: the phase's file, the key in that file, and the phase."""
    phases = [
        (index, number, phase)
        for index, file in enumerate(files)
        for number, phase in enumerate(phase_documents(file), 1)
    ]
    steps, names = key_steps(key), [phase_name(phase) for *_, phase in phases]
    if len(steps) < 3:
        raise InputError(f"cannot set {key}: expected phase.NAME.KEY")
    known = [name_key(each) for each in (*names, *range(1, len(names) + 1))]
    if name_key(steps[1]) not in known:
        raise InputError(f"cannot set {key}: there is no phase {steps[1]!r}. {nearest_hint(steps[1], names)}")
    index, number, phase = phases[known.index(name_key(steps[1])) % len(names)]
    return index, f"phase.{number}." * isinstance(phase, PhaseDocument) + _dotted(steps[2:]), phase


def _dotted(steps: list[str]) -> str:
    return ".".join(f'"{step}"' if set(step) & set(".[]") else step for step in steps)


def _as_written(last: Document, loader: Loader) -> list[Document]:
    documents = [last]
    while isinstance(name := documents[0].data.get("follows"), str):
        with documents[0].blame("follows"):
            path = beside(documents[0].path, name)
            source = loader.source(path)
            if source.path.resolve() in (document.path.resolve() for document in documents):
                names = " follows ".join(document.path.name for document in reversed(documents))
                raise InputError(f"the scenarios form a loop: {names} follows {path.name}")
            if len(documents) == MOST_PHASES:
                raise InputError(f"a chain holds at most {MOST_PHASES} scenarios")
            earlier = Document.read(source)
            if "kind" not in earlier.data:
                raise InputError(
                    f"{path} is not a scenario; to start from an end state, name it as the file of [orbit]"
                )
        documents.insert(0, earlier)
    return documents
