"""Labels of points that do not overprint."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOVABLE = "_movable"
_SIDES = ((1, 1), (-1, 1), (1, -1), (-1, -1), (0, 1), (0, -1), (1, 0), (-1, 0))
_DISTANCES_PT = (4, 13, 24, 36, 50)


def label_point(axes: "Axes", text: str, x: Any, y: Any, **style: Any) -> None:
    """Beside the point, wherever there proves to be room. Earlier labels have the first choice."""
    leader = {"arrowstyle": "-", "color": "0.5", "linewidth": 0.5, "shrinkA": 0, "shrinkB": 2}
    backing = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.6}
    note = axes.annotate(
        text,
        (x, y),
        (4, 4),
        textcoords="offset points",
        arrowprops=leader,
        **{"fontsize": 8, "bbox": backing, **style},
    )
    note.set(label=_MOVABLE, in_layout=False)


def place_labels(figure: "Figure") -> None:
    """Once the figure is laid out. A label for which there is no room is left out."""
    from matplotlib.text import Text
    from matplotlib.transforms import Bbox

    pixels = figure.dpi / 72
    for axes in figure.axes:
        notes: list[Any] = [text for text in axes.texts if text.get_label() == _MOVABLE]
        if not notes:
            continue
        axes.apply_aspect()
        points = [
            axes.transData.transform((axes.convert_xunits(note.xy[0]), axes.convert_yunits(note.xy[1])))
            for note in notes
        ]
        taken = [Bbox([point, point]).padded(3 * pixels) for point in points]
        taken += [legend.get_window_extent()] if (legend := axes.get_legend()) else []
        for note, (x, y) in zip(notes, points, strict=True):
            width, height = Text.get_window_extent(note).size
            for distance, (right, up) in ((far, side) for far in _DISTANCES_PT for side in _SIDES):
                left = right * distance * pixels + (right - 1) * width / 2
                bottom = up * distance * pixels + (up - 1) * height / 2
                box = Bbox.from_bounds(x + left, y + bottom, width, height)
                if all(axes.bbox.contains(*corner) for corner in box.get_points()) and not box.count_overlaps(
                    taken
                ):
                    note.set(position=(left / pixels, bottom / pixels), ha="left", va="bottom")
                    note.arrow_patch.set_visible(distance > _DISTANCES_PT[0])
                    taken.append(box.padded(pixels))
                    break
            else:
                note.set_visible(False)
