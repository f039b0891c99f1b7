"""When thrusters that fire at once draw more than there is."""

from collections.abc import Iterable

from deadband.kernel.burns.request import ROUNDING_S

Load = tuple[float, float, float]  # start, stop and watts


def overloads(draws: Iterable[Load], available_w: float) -> list[tuple[float, float]]:
    spans: list[tuple[float, float]] = []
    drawn_w, since = 0.0, None
    for tt, change_w in sorted(
        edge for start, stop, watts in draws for edge in ((start, watts), (stop, -watts))
    ):
        drawn_w += change_w
        is_over = drawn_w > available_w + 1e-6
        if since is not None and not is_over and tt - since > ROUNDING_S:
            spans.append((since, tt))
        since = (tt if since is None else since) if is_over else None
    return spans
