"""Spacecraft, thrusters and stations in netCDF, with the keys and units of their TOML form.

A table is a group. An array of tables is a group whose numbered groups are its entries. An array of numbers is a
variable, with `units`. Text and single numbers are attributes. Whatever else TOML can say is kept as TOML text.
"""

import re
import tomllib
from pathlib import Path
from typing import Any

import numpy as np

from deadband.formats.base.content import Content
from deadband.formats.base.netcdf_file import content_of, create_dataset, open_dataset
from deadband.formats.base.text import Source
from deadband.kernel.errors import InputError

_CONTENT = "definitions"
_ORDER, _AS_TOML = "deadband_keys", "deadband_toml"
_PLAIN_KEY = re.compile(r"(?!deadband_)[A-Za-z]\w{0,100}", re.ASCII)
_MOST_DEPTH = 16
_MOST_NUMBERS = 2_000_000


def recognise(source: Source) -> bool:
    return content_of(source) == _CONTENT


def read(source: Source) -> Content:
    from deadband.formats.base.document import Document

    with open_dataset(source) as dataset:
        if _count(dataset, source) > _MOST_NUMBERS:
            raise source.error(f"definitions are limited to {_MOST_NUMBERS:,} numbers")
        data = _read_table(dataset)
    return Content("netCDF definitions", document=Document(source.path, data))


def write_data(path: Path, data: dict[str, Any]) -> None:
    with create_dataset(path, _CONTENT) as dataset:
        _write_table(dataset, data, 0)


def _write_table(group: Any, table: dict[str, Any], depth: int) -> None:
    import tomlkit

    if depth > _MOST_DEPTH:
        raise InputError(f"tables are nested more than {_MOST_DEPTH} deep")
    rest = {
        key: value
        for key, value in table.items()
        if not (_PLAIN_KEY.fullmatch(key) and _write_item(group, key, value, depth))
    }
    group.setncattr(_ORDER, " ".join(filter(_PLAIN_KEY.fullmatch, table)))
    if rest:
        group.setncattr(_AS_TOML, tomlkit.dumps(rest))


def _write_item(group: Any, key: str, value: Any, depth: int) -> bool:
    """Says whether netCDF has a form of its own for this value."""
    if isinstance(value, dict):
        _write_table(group.createGroup(key), value, depth + 1)
    elif isinstance(value, list) and value and all(isinstance(entry, dict) for entry in value):
        entries = group.createGroup(key)
        for number, entry in enumerate(value, 1):
            _write_table(entries.createGroup(str(number)), entry, depth + 2)
    elif _is_number(value) or _is_text(value):
        group.setncattr(key, value)
    elif isinstance(value, list) and value:
        *numbers, unit = value if _is_text(value[-1]) else [*value, None]
        if not _shape(numbers):
            return False
        array = np.array(numbers)
        axes = [group.createDimension(f"{key}-{axis}", size) for axis, size in enumerate(array.shape)]
        variable = group.createVariable(key, array.dtype, axes, fill_value=False)
        variable[:] = array
        if unit:
            variable.units = unit
    else:
        return False
    return True


def _is_number(value: Any) -> bool:
    return type(value) is float or (type(value) is int and abs(value) < 2**53)


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and value != "" and value.isprintable()


def _shape(value: Any, depth: int = 0) -> tuple[int, ...] | None:
    """Of a rectangular array of numbers."""
    if not isinstance(value, list) or depth > _MOST_DEPTH:
        return () if _is_number(value) else None
    shapes = {_shape(item, depth + 1) for item in value}
    inner = shapes.pop() if len(shapes) == 1 else None
    return None if inner is None else (len(value), *inner)


def _count(group: Any, source: Source, depth: int = 0) -> float:
    if depth > _MOST_DEPTH:
        raise source.error(f"groups are nested more than {_MOST_DEPTH} deep")
    own = sum(np.prod(variable.shape, dtype=float) for variable in group.variables.values())
    return float(own + sum(_count(inner, source, depth + 1) for inner in group.groups.values()))


def _read_table(group: Any) -> dict[str, Any]:
    attributes = {key: group.getncattr(key) for key in group.ncattrs()}
    table = {
        key: np.asarray(value).tolist() for key, value in attributes.items() if _PLAIN_KEY.fullmatch(key)
    }
    for key, variable in group.variables.items():
        numbers, unit = np.asarray(variable[...]).tolist(), getattr(variable, "units", None)
        if unit is None:
            table[key] = numbers
        else:
            table[key] = [*numbers, str(unit)] if isinstance(numbers, list) else f"{numbers!r} {unit}"
    for key, inner in group.groups.items():
        if inner.groups and all(name.isdecimal() for name in inner.groups):
            table[key] = [_read_table(inner.groups[name]) for name in sorted(inner.groups, key=int)]
        else:
            table[key] = _read_table(inner)
    table.update(tomllib.loads(attributes.get(_AS_TOML, "")))
    return {key: table[key] for key in [*attributes.get(_ORDER, "").split(), *table] if key in table}
