"""Maps of longitude and latitude, with Natural Earth's coastlines."""

from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.earth.frames import subpoint
from deadband.kernel.wording import east_or_west, north_or_south

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A row for each point: the number of its ring, and its longitude and latitude in 0.01 deg.
COASTLINES = files("deadband.spacecraft_data") / "earth" / "coastlines.npy"
COAST_COLOUR = "#a9a391"
_NARROWEST_DEG = 4.0  # in a smaller view, outlines at this scale would mislead


@cache
def coastlines() -> list[Array]:
    """Closed rings of east longitude and latitude, in degrees. Some reach a little beyond 180."""
    with COASTLINES.open("rb") as file:
        rows = np.load(file)
    return np.split(rows[:, 1:] / 100, np.flatnonzero(np.diff(rows[:, 0])) + 1)


def draw_map(axes: "Axes", whole: bool = True) -> None:
    """Puts the land under what `axes` shows: the `whole` Earth, or else just enough of it."""
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    if whole or east - west > 180:
        axes.set(xlim=(-180, 180), ylim=(-90, 90), xticks=range(-180, 181, 60), yticks=range(-90, 91, 30))
        axes.set_aspect("equal")
    else:
        axes.locator_params(nbins=5)
        if max(east - west, north - south) > _NARROWEST_DEG:
            axes.set_aspect("equal", adjustable="datalim")
    if whole or max(east - west, north - south) > _NARROWEST_DEG:
        rings = [
            Path(ring + np.array([turn, 0]), closed=True)
            for ring in coastlines()
            for turn in (-360, 0, 360)
            if np.abs(ring[:, 0] + turn).min() < (180 if whole else 360)
        ]
        land = PathPatch(Path.make_compound_path(*rings), fc="#f1eee4", ec=COAST_COLOUR, lw=0.5, zorder=0)
        land.set_in_layout(False)
        axes.add_artist(land)  # unlike add_patch, this leaves the limits alone
    axes.xaxis.set_major_formatter(lambda degrees, _: east_or_west(round(degrees, 7), ".9g"))
    axes.yaxis.set_major_formatter(lambda degrees, _: north_or_south(round(degrees, 7), ".9g"))
    axes.set(xlabel="Longitude, deg", ylabel="Latitude, deg")


def plot_track(axes: "Axes", path: Trajectory, tt: Array, whole: bool = True, **style: Any) -> None:
    """The ground track. Unless the map is `whole`, one that stays near 180 deg is kept in one piece."""
    latitude, longitude = np.degrees(subpoint(tt, path.states(tt))[:2])
    if not whole and np.ptp(longitude % 360) < 160:
        longitude %= 360
    breaks = np.flatnonzero(np.abs(np.diff(longitude)) > 180) + 1
    axes.plot(np.insert(longitude, breaks, np.nan), np.insert(latitude, breaks, np.nan), **style)
