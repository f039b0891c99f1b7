"""A gravity field in netCDF: fully normalised `cosine` and `sine` by degree and order.

Its global attributes are `deadband_content = "gravity"`, `title` (the name), `gm_km3_s2` and `radius_km`.
"""

import numpy as np

from deadband.formats.base.content import Content
from deadband.formats.base.netcdf_file import content_of, open_dataset
from deadband.formats.base.text import Source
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
