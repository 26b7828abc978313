"""Venn diagrams of one to four sets."""

from collections import Counter
from collections.abc import Mapping, Sequence, Set
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import Ellipse
from scipy import ndimage


class Shape(NamedTuple):
    """An ellipse within the unit square, and where its name goes."""

    centre: tuple[float, float]
    width: float
    height: float
    angle: float
    name_at: tuple[float, float]


# Four circles cannot make all 15 regions, but four ellipses can.
SHAPES = {
    1: [Shape((0.5, 0.5), 0.6, 0.6, 0, (0.5, 0.85))],
    2: [
        Shape((0.35, 0.5), 0.6, 0.6, 0, (0.27, 0.85)),
        Shape((0.65, 0.5), 0.6, 0.6, 0, (0.73, 0.85)),
    ],
    3: [
        Shape((0.38, 0.6), 0.5, 0.5, 0, (0.27, 0.89)),
        Shape((0.62, 0.6), 0.5, 0.5, 0, (0.73, 0.89)),
        Shape((0.5, 0.39), 0.5, 0.5, 0, (0.5, 0.1)),
    ],
    4: [
        Shape((0.35, 0.45), 0.79, 0.46, -43, (0.19, 0.09)),
        Shape((0.48, 0.55), 0.77, 0.41, -43, (0.29, 0.91)),
        Shape((0.52, 0.55), 0.77, 0.41, 43, (0.71, 0.91)),
        Shape((0.65, 0.45), 0.79, 0.46, 43, (0.81, 0.09)),
    ],
}
RASTER = 300


def draw_venn(axes: Axes, sets: Mapping[str, Set], colours: Sequence[str]) -> None:
    """Write in each region how many items are in exactly those sets. Areas are not to scale."""
    shapes = SHAPES[len(sets)]
    ellipses = [Ellipse(s.centre, s.width, s.height, angle=s.angle) for s in shapes]
    counts = Counter(
        sum(1 << bit for bit, members in enumerate(sets.values()) if item in members)
        for item in set().union(*sets.values())
    )
    for region, (x, y) in _region_centres(ellipses).items():
        axes.text(x, y, f"{counts[region]:,}", ha="center", va="center_baseline", fontsize=8)
    for (name, members), shape, ellipse, colour in zip(
        sets.items(), shapes, ellipses, colours, strict=True
    ):
        ellipse.set(facecolor=to_rgba(colour, 0.16), edgecolor=colour, linewidth=1.0)
        axes.add_patch(ellipse)
        label = f"{name} ({len(members):,})"
        axes.text(*shape.name_at, label, color=colour, ha="center", va="center", fontsize=8)
    axes.set(xlim=(0, 1), ylim=(0.05, 0.95), aspect="equal")
    axes.set_axis_off()


def _region_centres(ellipses: Sequence[Ellipse]) -> dict[int, np.ndarray]:
    """The point of each region that is farthest from its border. Bit k stands for ellipse k."""
    ticks = np.linspace(0, 1, RASTER)
    points = np.stack(np.meshgrid(ticks, ticks), axis=-1).reshape(-1, 2)
    regions = np.zeros(len(points), dtype=int)
    for bit, ellipse in enumerate(ellipses):
        on_unit_circle = ellipse.get_patch_transform().inverted().transform(points)
        regions += (np.linalg.norm(on_unit_circle, axis=1) < 1) << bit
    raster = regions.reshape(RASTER, RASTER)
    return {
        region: points[ndimage.distance_transform_edt(raster == region).argmax()]
        for region in range(1, 1 << len(ellipses))
    }
