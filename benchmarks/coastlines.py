"""Makes spacecraft_data/earth/coastlines.npy: `python -m benchmarks.coastlines land-110m.json`.

That TopoJSON file is in the npm package world-atlas 2.0.2, which `npm pack world-atlas@2.0.2` fetches.
"""

import json
import sys
from pathlib import Path

import numpy as np

from deadband.sims.products.maps import COASTLINES, coastlines


def rings(topology):
    """Of longitude and latitude in degrees. A ring that crosses 180 deg carries on beyond it."""
    scale, shift = (topology["transform"][key] for key in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]
    (land,) = topology["objects"]["land"]["geometries"]
    for indices in (ring for polygon in land["arcs"] for ring in polygon):
        ring = np.concatenate([arcs[index] if index >= 0 else arcs[~index][::-1] for index in indices])
        ring[:, 0] = np.unwrap(ring[:, 0], period=360)
        if abs(ring[-1, 0] - ring[0, 0]) > 180:  # Antarctica, which a flat map closes through the pole
            ring = np.vstack([ring, (ring[-1, 0], -90), (ring[0, 0], -90), ring[0]])
        ring[:, 0] -= 360 * round(ring[:, 0].mean() / 360)
        yield ring


def main(file: str | None = None) -> None:
    if file:
        found = enumerate(rings(json.loads(Path(file).read_text(encoding="utf-8"))))
        rows = [np.column_stack([np.full(len(ring), number), 100 * ring]) for number, ring in found]
        np.save(str(COASTLINES), np.concatenate(rows).round().astype("<i2"))
    print(f"{len(coastlines())} rings of {sum(map(len, coastlines()))} points")


if __name__ == "__main__":
    main(*sys.argv[1:])
