"""Spacecraft, thrusters and stations between TOML and netCDF."""

import os
from pathlib import Path

from deadband.formats.base.content import Content
from deadband.formats.base.text import beside
from deadband.formats.loading import Loader
from deadband.kernel.errors import InputError, warn
from deadband.kernel.wording import counted
from deadband.sims.commands.convert.request import Request

_ENTRIES = ("spacecraft", "thruster_model", "station")


def holds_definitions(content: Content) -> bool:
    return content.document is not None and any(key in content.document.data for key in _ENTRIES)


def convert_definitions(content: Content, target: Path, request: Request) -> str:
    from deadband.formats.definitions import netcdf as definitions_netcdf
    from deadband.formats.definitions import toml

    document = content.document
    assert document is not None
    if request != Request():
        raise InputError("spacecraft, thrusters and stations convert whole; leave the options out")
    if "kind" in document.data:
        raise InputError(f"{document.path} is a scenario; put its definitions in a file of their own")
    loader = Loader()
    loader.add(content)
    if target.resolve() in loader.hashes:
        raise InputError(
            f"{target} is one of the input's kernels, and is never overwritten; name another file"
        )
    data = dict(document.data)
    if data.get("kernels") and target.resolve().parent != document.path.resolve().parent:
        paths = (os.path.relpath(beside(document.path, name), target.parent) for name in data["kernels"])
        data["kernels"] = [Path(path).as_posix() for path in paths]
    if any(line.lstrip().startswith("#") for line in document.text.split("\n")):
        warn("the comments are not carried over; the data all is")
    (toml if target.suffix.lower() == ".toml" else definitions_netcdf).write_data(target, data)
    return ", ".join(
        counted(len(data[key]), f"{key.replace('_', ' ')} definition") for key in _ENTRIES if key in data
    )
