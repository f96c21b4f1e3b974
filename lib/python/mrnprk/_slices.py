"""Slices of the stability region, and their pictures."""

from ctypes import byref
from typing import TYPE_CHECKING, Optional, Sequence

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments
from ._library import Error, Handle, c, call
from ._structs import Boundary, Complex, Raster, Slice, Window

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.path import Path

_POINT, _RAY, _SECTOR, _ORDER_STAR = range(4)
_SAMPLES = {_POINT: 900, _RAY: 400, _SECTOR: 300, _ORDER_STAR: 900}


def listed(
    z1: Optional[ArrayLike], ray: Optional[ArrayLike], sector: Optional[ArrayLike], order_star: bool
) -> list[Slice]:
    """The slices that the keywords ask for, which may be none."""
    points = _arguments.finite_points("z1", 0 if order_star and z1 is None else z1)
    slices = [Slice(_ORDER_STAR if order_star else _POINT, Complex(z.real, z.imag)) for z in points.flat]
    for kind, name, angles in (_RAY, "ray", ray), (_SECTOR, "sector", sector):
        for angle in _arguments.finite_points(name, angles).flat:
            if order_star or angle.imag or not 0 <= angle.real <= 180:
                raise Error(f"{name} takes degrees from 0 to 180, and does not go with order_star")
            slices.append(Slice(kind, degrees=angle.real))
    return slices


def _label(part: Slice) -> str:
    if part.kind in (_RAY, _SECTOR):
        relation = "=" if part.kind == _RAY else r"\leq"
        angle = rf"$|\arg(-z_1)| {relation} {part.degrees:g}^\circ$"
        return "every " + (angle if part.degrees else r"$z_1 \leq 0$")
    imaginary = f"{part.z1.im:+g}i" if part.z1.im else ""
    return f"{'order star, ' if part.kind == _ORDER_STAR else ''}$z_1 = {part.z1.re:g}{imaginary}$"


def _outline(stability: Handle, part: Slice, window: Window) -> "Path":
    from matplotlib.path import Path

    boundary = Boundary()
    raster = Raster(window, _SAMPLES[part.kind], _SAMPLES[part.kind])
    call(c.slice_boundary, stability, part, byref(raster), byref(boundary))
    try:
        curves = []
        for n in range(boundary.count):
            start, end = 2 * boundary.first[n], 2 * boundary.first[n + 1]
            points = np.reshape(boundary.points[start:end], (-1, 2))
            curves.append(Path(np.vstack([points, points[:1]]), closed=True))
        return Path.make_compound_path(*curves)
    finally:
        c.boundary_clear(byref(boundary))


def draw(
    stability: Handle,
    slices: list[Slice],
    axes: Optional["Axes"],
    window: Optional[Sequence[float]],
    classical: bool,
) -> "Axes":
    """A labelled patch for each slice."""
    from matplotlib import patches, pyplot

    if window is None:
        frame = c.fit_window(stability, (Slice * len(slices))(*slices), len(slices))
    else:
        bounds = _arguments.finite_points("window", window)
        if bounds.shape != (4,):
            raise Error("window must be (x_min, x_max, y_min, y_max)")
        frame = Window(*bounds.real)
    outlines = [_outline(stability, part, frame) for part in slices]
    axes = pyplot.gca() if axes is None else axes
    for part, outline in zip(slices, outlines):
        colour = f"C{len(axes.patches)}"
        fill = (*pyplot.matplotlib.colors.to_rgb(colour), 0.16)
        axes.add_patch(patches.PathPatch(outline, edgecolor=colour, facecolor=fill, label=_label(part)))
    axes.set(xlim=(frame.x_min, frame.x_max), ylim=(frame.y_min, frame.y_max), aspect="equal")
    z = "z" if classical else "z_2"
    axes.set(xlabel=f"Re ${z}$", ylabel=f"Im ${z}$")
    if len(slices) > 1:
        axes.legend(handles=axes.patches)
    return axes
