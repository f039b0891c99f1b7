"""The plot of one burn."""

from typing import TYPE_CHECKING

from deadband.sims.kinds.maneuver.tables import Columns

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_burn(tables: dict[str, Columns], figure: "Figure") -> None:
    orbit, thrust, attitude = tables["orbit"], tables["thrust"], tables["attitude"]
    elapsed, panels = orbit["elapsed_s"], figure.subplots(2, 3).ravel()
    labels = {
        "semi_major_axis_km": "Semi-major axis, km",
        "eccentricity": "Eccentricity",
        "inclination_deg": "Inclination, deg",
    }
    for axes, (key, label) in zip(panels, labels.items(), strict=False):
        axes.plot(elapsed, orbit[key])
        axes.set(ylabel=label)
    for axis in ("radial", "along", "normal"):
        panels[3].plot(elapsed, thrust[f"dv_{axis}_m_s"], label=axis)
    panels[3].set(ylabel="Delta-v, m/s")
    panels[3].legend()
    panels[4].stairs(thrust["thrust_n"][1:], elapsed, baseline=None)
    panels[4].set(ylabel="Mean resultant thrust, N", ylim=(0, 1.1 * max(thrust["thrust_n"][1:])))
    for body in ("sun", "earth", "moon"):
        panels[5].plot(elapsed, attitude[f"{body}_aspect_deg"], label=body.title())
    panels[5].set(ylabel="Aspect from body +z, deg", ylim=(0, 180))
    panels[5].legend()
    for axes in panels[3:]:
        axes.set(xlabel="Seconds from ignition")
