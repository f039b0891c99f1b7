"""A gravity field in netCDF: fully normalised `cosine` and `sine` by degree and order."""

from pathlib import Path

import numpy as np

from deadband.formats.content import Content
from deadband.formats.netcdf_file import content_of, create_dataset, open_dataset
from deadband.formats.text import Source
from deadband.kernel.earth.gravity import GravityField


def recognise(source: Source) -> bool:
    return content_of(source) == "gravity"


def read(source: Source) -> Content:
    with open_dataset(source) as dataset:
        cosine, sine = (np.array(dataset[name][:], dtype=float) for name in ("cosine", "sine"))
        field = GravityField(
            str(dataset.title), float(dataset.gm_km3_s2), float(dataset.radius_km), cosine, sine
        )
    is_square = cosine.shape == sine.shape == (len(cosine), len(cosine))
    if not (is_square and np.isfinite([cosine, sine]).all() and field.gm_km3_s2 > 0 and field.radius_km > 0):
        raise source.error("a gravity field needs a positive GM and radius, and two square tables of numbers")
    return Content("netCDF gravity field", gravity=field)


def write_field(path: Path, field: GravityField, credit: str) -> None:
    with create_dataset(path, "gravity") as dataset:
        dataset.setncatts(
            {
                "title": field.name,
                "source": credit,
                "gm_km3_s2": field.gm_km3_s2,
                "radius_km": field.radius_km,
            }
        )
        axes = [dataset.createDimension(name, field.max_degree + 1) for name in ("degree", "order")]
        for name, values in (("cosine", field.cosine), ("sine", field.sine)):
            dataset.createVariable(name, "f8", axes, zlib=True)[:] = values
