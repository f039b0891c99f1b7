"""A loader that notes each fault and goes on, so that one fault neither hides nor causes another."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from pydantic import BaseModel

from deadband.formats.base.document import Document, LocatedError
from deadband.formats.loading import Loader
from deadband.formats.schema.definitions import Definitions
from deadband.kernel.catalog import name_key
from deadband.kernel.errors import InputError
from deadband.kernel.spacecraft.model import Spacecraft

_THRUSTER = {"thrust": "10 N", "isp": "300 s"}
_STAND_INS: dict[str, dict[str, Any]] = {
    "spacecraft": {"dry_mass": "1000 kg"},
    "thruster_model": _THRUSTER,
    "station": {"latitude": "0 deg", "longitude": "0 deg"},
    "state": {"epoch": "2020-01-01", "position": [42164, 0, 0, "km"], "velocity": [0, 3.075, 0, "km/s"]},
}


class NotingLoader(Loader):
    """A faulty definition is replaced by a plain one of its name, so that the name can still be looked up."""

    def __init__(self) -> None:
        super().__init__()
        self._faults: list[str] = []
        self._stood_in: set[str] = set()
        self.is_whole = True  # no file is unread, in which a name might be defined

    @contextmanager
    def noting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._faults += re.split(r"\n(?! )", str(error))

    @property
    def has_faults(self) -> bool:
        return bool(self._faults)

    def raise_faults(self) -> None:
        """In the order of their lines, file by file."""
        if self._faults:
            raise LocatedError("\n".join(sorted(dict.fromkeys(self._faults), key=_place)))

    def stands_in(self, spacecraft: Spacecraft | None) -> bool:
        return spacecraft is not None and name_key(spacecraft.identity.name) in self._stood_in

    def load_kernel(self, document: Document, index: int, name: str) -> None:
        with self.noting():
            super().load_kernel(document, index, name)
            return
        self.is_whole = False

    def definitions_in(self, document: Document) -> Definitions:
        with self.noting():
            return super().definitions_in(document)
        usable: dict[str, Any] = {}
        for key in ("kernels", *_STAND_INS):
            entries = document.data.get(key, [])
            if is_valid(Definitions, {key: entries}):
                usable[key] = entries
            elif key in _STAND_INS and isinstance(entries, list):
                usable[key] = [self._usable(key, entry) for entry in entries]
            else:
                self.is_whole = False
        return replace(document, data=usable).validate(Definitions)

    def _usable(self, key: str, entry: Any) -> Any:
        if is_valid(Definitions, {key: [entry]}):
            return entry
        stand_in = {**_STAND_INS[key], "name": "?"}
        kept = {
            each: entry[each]
            for each in ("name", "catalog_number")
            if isinstance(entry, dict) and each in entry
        }
        if key == "spacecraft" and kept and isinstance(entry.get("thruster"), list):
            names = {
                name_key(each.get("name", "?")): each for each in entry["thruster"] if isinstance(each, dict)
            }
            kept["thruster"] = [
                {**_THRUSTER, "name": each.get("name", "?"), "direction": [0, 1, 0]}
                for each in names.values()
            ]
        if not ("name" in kept and is_valid(Definitions, {key: [stand_in | kept]})):
            self.is_whole, kept = False, {}
        self._stood_in.add(name_key(kept.get("name", "?")))
        return stand_in | kept


def _place(fault: str) -> tuple[str, int]:
    place = re.match(r"(.*?)(?:, line (\d+))?: ", fault)
    return (place[1], int(place[2] or 0)) if place else ("", 0)


def is_valid(model: type[BaseModel], data: Any) -> bool:
    try:
        model.model_validate(data)
    except ValueError:
        return False
    return True
