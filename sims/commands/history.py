"""`deadband history`, for an object in a pool."""

from pathlib import Path

from deadband.kernel.pool import Pool
from deadband.sims.analysis.neighbours.history import History, analyse
from deadband.sims.products.plot_path import plot_path


def read_history(pool: Pool, target: str | int, *, plot: str | Path | None = None) -> History:
    """The slots, moves and manoeuvres that the loaded element sets of a geostationary satellite show."""
    picture = plot_path(plot)
    reading = analyse(pool, pool.orbit(target))
    if picture:
        from deadband.sims.analysis.neighbours.history_plot import write_history_plot

        write_history_plot(picture, reading)
    return reading.history
