"""The things on a plot that can be dragged."""

import cmath
import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QSignalBlocker

from gravstudio.figures.charts import Handle, Plot, Segment, Shape, Slider, Span
from gravstudio.gui import theme
from gravstudio.gui.widgets.series import Transform, pen


def kind_of(handle: Handle) -> Any:
    """Handles of one kind can be shown by the same item."""
    return type(handle), getattr(handle, "kind", None), getattr(handle, "axis", None)


def new_item(handle: Handle, thin: bool) -> tuple[Any, Any]:
    """Return an item, and the signal that it gives as it is dragged."""
    look = {"pen": pen("accent", 1 if thin else 1.5), "hoverPen": pen("accent", 3)}
    if isinstance(handle, Slider):
        item = pg.InfiniteLine(angle=90 if handle.axis == "x" else 0, movable=True, **look)
        item.setPen(pen("accent", 1, dashed=True))
        return item, item.sigDragged
    if isinstance(handle, Span):
        item = pg.LinearRegionItem(
            brush=theme.colour("accent", 28), hoverBrush=theme.colour("accent", 50), **look
        )
        return item, item.sigRegionChanged
    look |= {"handlePen": pen("accent", 1.5), "handleHoverPen": pen("accent", 3)}
    if isinstance(handle, Segment):
        item = pg.LineSegmentROI([(0, 0), (1, 1)], **look)
        for grip in item.getHandles() if thin else ():
            grip.radius = 3.5
            grip.buildPath()
    elif handle.kind == "circle":
        item = pg.CircleROI((0, 0), (1, 1), rotatable=False, **look)
    else:
        item = pg.ROI((0, 0), (1, 1), rotatable=handle.kind != "region", **look)
        if handle.kind == "strip":
            item.addScaleHandle((0.5, 1), (0.5, 0.5))
        else:
            for corner in ((0, 0), (1, 1), (0, 1), (1, 0)):
                item.addScaleHandle(corner, (1 - corner[0], 1 - corner[1]))
        if handle.kind != "region":
            item.addRotateHandle((1.25 if handle.kind == "box" else 1, 0.5), (0.5, 0.5))
    return item, item.sigRegionChanged


def place(item: Any, handle: Handle, plot: Plot) -> None:
    x, y = Transform(plot.x), Transform(plot.y)
    with QSignalBlocker(item):
        if isinstance(handle, Slider):
            along, limits = (x, plot.limits[0]) if handle.axis == "x" else (y, plot.limits[1])
            item.setBounds(along(limits).tolist())
            item.setValue(float(along(handle.position)))
        elif isinstance(handle, Span):
            item.setBounds(x(plot.limits[0]).tolist())
            item.setRegion(x([handle.low, handle.high]).tolist())
        elif isinstance(handle, Segment):
            item.setPos((0, 0))
            for grip, point in zip(item.getHandles(), (handle.start, handle.end), strict=True):
                item.movePoint(grip, (float(x(point[0])), float(y(point[1]))))
        else:
            size = complex(float(x(handle.size[0])), float(y(handle.size[1])))
            centre = complex(float(x(handle.centre[0])), float(y(handle.centre[1])))
            corner = centre - size / 2 * cmath.rect(1, math.radians(handle.rotation))
            item.setState(
                {
                    "pos": (corner.real, corner.imag),
                    "size": (size.real, size.imag),
                    "angle": handle.rotation,
                }
            )


def read(item: Any, handle: Handle, plot: Plot) -> Handle:
    """Return the handle as its item now lies."""
    x, y = Transform(plot.x), Transform(plot.y)

    def point(local: Any) -> tuple[float, float]:
        position = item.mapToParent(local)
        return x.back(position.x()), y.back(position.y())

    if isinstance(handle, Slider):
        return Slider(handle.axis, (x if handle.axis == "x" else y).back(item.value()))
    if isinstance(handle, Span):
        return Span(*(x.back(side) for side in item.getRegion()))
    if isinstance(handle, Segment):
        return Segment(*(point(grip.pos()) for grip in item.getHandles()))
    size = item.size()
    rotation = (item.angle() + 180) % 360 - 180
    return Shape(handle.kind, point(size / 2), (x.back(size.x()), y.back(size.y())), rotation)
