"""The labelled box round a 3D view, and its colour bar.

VTK's own cube axes cannot count depth downwards in round numbers on a stretched scene.
"""

from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.vtkCommonCore import VTK_FONT_FILE, vtkDoubleArray
from vtkmodules.vtkRenderingAnnotation import vtkScalarBarActor
from vtkmodules.vtkRenderingCore import vtkBillboardTextActor3D, vtkTextActor

from gravstudio.core.units import size_of
from gravstudio.figures.charts import Solid
from gravstudio.figures.colours import colour_of
from gravstudio.figures.ticks import linear_ticks
from gravstudio.project.shipped import package_folder

# The typeface of the exported figures, which has the signs that VTK's own lacks.
_FONT = package_folder("matplotlib") / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf"


def _style(text: Any, colour: str, font: int) -> None:
    text.SetColor(*pv.Color(colour).float_rgb)
    text.SetFontSize(font)
    text.SetFontFamily(VTK_FONT_FILE)
    text.SetFontFile(str(_FONT))
    text.BoldOff()
    text.ItalicOff()
    text.ShadowOff()


class BoxAxes:
    """Keeps the labels on the edges of the box that face the camera."""

    def __init__(self, renderer: Any) -> None:
        self._renderer = renderer
        self._box = pv.Actor()
        self._box.prop.lighting = False
        self._labels: list[tuple[Any, int, float, bool]] = []
        self._size = np.ones(3)
        self._shown: Any = None
        renderer.AddActor(self._box)
        renderer.AddObserver("StartEvent", lambda *_: self._place())

    def show(
        self, solid: Solid, size: tuple[float, ...], dark: bool, font: int, ratio: float
    ) -> None:
        if (wanted := (solid.bounds, solid.length_unit, size, dark, font, ratio)) == self._shown:
            return
        self._shown, self._size = wanted, np.array(size)
        self._box.mapper = pv.DataSetMapper(pv.Box((0, size[0], 0, size[1], -size[2], 0)).outline())
        self._box.prop.color, self._box.prop.line_width = (
            colour_of("muted", dark),
            max(ratio * font / 13, 1),
        )
        for label, *_ in self._labels:
            self._renderer.RemoveActor(label)
        self._labels = []
        unit = solid.length_unit
        for axis, name in enumerate(("Easting", "Northing", "Depth")):
            low, high = np.array(solid.bounds[2 * axis : 2 * axis + 2]) / size_of(unit)
            ticks = linear_ticks(low, high, min(size[axis] * (18 if axis == 2 else 5), 5))
            texts = [((value - low) / (high - low), text, False) for value, text in ticks.items()]
            for share, text, is_title in [*texts, (0.5, f"{name} ({unit})", True)]:
                label = vtkBillboardTextActor3D()
                label.SetInput(text)
                _style(label.GetTextProperty(), colour_of("ink", dark), font)
                label.GetTextProperty().SetVerticalJustificationToCentered()
                self._renderer.AddActor(label)
                self._labels.append((label, axis, share, is_title))
        self._font = ratio * font

    def _place(self) -> None:
        camera, size = self._renderer.GetActiveCamera(), self._size
        rotation = pv.array_from_vtkmatrix(camera.GetViewTransformMatrix())[:3, :3]
        near = np.array(camera.GetPosition()[:2]) > size[:2] / 2
        leftmost = rotation[0, :2] < 0
        for label, axis, share, is_title in self._labels:
            point = np.append((leftmost if axis == 2 else near) * size[:2], -size[2])
            point[axis] = share * size[axis] * (-1 if axis == 2 else 1)
            if axis == 2:
                away = np.array([-1.0, 0.0])
                if is_title:
                    point[2], away = 0, np.array([0.0, 0.55])
            else:
                # On the screen, at right angles to the edge and away from the box.
                along = rotation[:2, axis]
                away = np.array([along[1], -along[0]]) / (np.hypot(*along) or 1)
                away *= np.sign(away @ rotation[:2] @ (point - size * [0.5, 0.5, -0.5])) or 1
            offset = away * self._font * (3.1 if is_title else 0.9)
            if is_title and axis != 2:
                offset[0] += away[0] * self._font * 1.5
            side = 1 if abs(away[0]) < 0.6 else 0 if away[0] > 0 else 2
            label.SetPosition(*point)
            label.GetTextProperty().SetJustification(side)
            if is_title:
                offset[0] += self._shift_into_view(label, point, offset[0], side)
            label.SetDisplayOffset(*offset.round().astype(int).tolist())

    def _shift_into_view(self, label: Any, point: Any, offset: float, side: int) -> float:
        self._renderer.SetWorldPoint(*point, 1)
        self._renderer.WorldToDisplay()
        anchor, room = self._renderer.GetDisplayPoint()[0], self._renderer.GetSize()[0]
        width = 0.58 * self._font * len(label.GetInput())
        left = anchor + offset - side * width / 2
        return max(-left, 0) - max(left + width - room, 0) if 0 < anchor < room else 0


def colour_bar_actors(table: Any, title: str, colour: str, font: int, ratio: float) -> list[Any]:
    bar, ticks, label = vtkScalarBarActor(), vtkDoubleArray(), vtkTextActor()
    low, high = table.scalar_range
    for value in linear_ticks(low, high, 5):
        ticks.InsertNextValue(value + 0.0)
    bar.SetLookupTable(table)
    bar.SetCustomLabels(ticks)
    bar.SetUseCustomLabels(True)
    bar.SetLabelFormat("{:g}")
    bar.SetMaximumNumberOfColors(255)
    bar.SetUnconstrainedFontSize(True)
    bar.SetOrientationToHorizontal()
    bar.SetTextPositionToPrecedeScalarBar()
    bar.SetPosition(0.25, 0.9)
    bar.SetPosition2(0.5, 0.045)
    bar.SetBarRatio(0.4)
    bar.SetTextPad(round(7 * ratio - 4))
    label.SetInput(title)
    label.GetPositionCoordinate().SetCoordinateSystemToNormalizedViewport()
    label.SetPosition(0.5, 0.955)
    label.GetTextProperty().SetJustificationToCentered()
    for text in (label.GetTextProperty(), bar.GetLabelTextProperty()):
        _style(text, colour, font)
    return [bar, label]
