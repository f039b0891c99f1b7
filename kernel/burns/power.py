"""When thrusters that fire at once draw more than there is."""

from collections.abc import Iterable

Draw = tuple[float, float, float]  # start, stop and watts
_TICK_S = 1.001e-3  # burns that meet at a rounded edge do not overlap


def overloads(draws: Iterable[Draw], available_w: float) -> list[tuple[float, float]]:
    spans: list[tuple[float, float]] = []
    drawn_w, since = 0.0, None
    for tt, change_w in sorted(
        edge for start, stop, watts in draws for edge in ((start, watts), (stop, -watts))
    ):
        drawn_w += change_w
        is_over = drawn_w > available_w + 1e-6
        if since is not None and not is_over and tt - since > _TICK_S:
            spans.append((since, tt))
        since = (tt if since is None else since) if is_over else None
    return spans
