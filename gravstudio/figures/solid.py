"""A `Solid` as pyvista meshes, and those meshes in a plotter."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.vtkRenderingCore import vtkDataSetMapper

from gravstudio.core.fields import Array
from gravstudio.core.forward.bodies import Body, Cylinder, Prism
from gravstudio.core.units import size_of
from gravstudio.figures.charts import Solid, with_unit
from gravstudio.figures.colours import colour_of, colour_table
from gravstudio.figures.solid_axes import BoxAxes, colour_bar_actors


@dataclass(frozen=True)
class Meshes:
    """The geometry of a solid. Building it is the slow part, and needs no graphics."""

    solid: Solid
    size: tuple[float, float, float]
    """The box runs from 0 to these in x and y, and from minus the third to 0 in z."""
    surfaces: list[Any]
    cloud: Any
    drape: Any
    bodies: Any
    points: Any


def build(solid: Solid) -> Meshes:
    west, east, south, north, top, bottom = solid.bounds
    # Graphics work in single precision, which UTM coordinates would exhaust.
    unit = max(east - west, north - south)
    corner, stretch = np.array([west, south, top]), np.array([1, 1, -solid.exaggeration]) / unit

    def placed(points: Any) -> Array:
        return (np.asarray(points, dtype=float) - corner) * stretch

    size = np.abs(placed([east, north, bottom]))
    surfaces, cloud = _density(solid, size, placed(solid.cuts) if solid.cuts else None)
    drape = None
    if solid.drape is not None and solid.drape.scale and solid.drape.cells:
        cells = solid.drape.cells
        values = cells.values[
            :: len(cells.values) // 1024 + 1, :: cells.values.shape[1] // 1024 + 1
        ]
        low, high = placed([[*cells.bounds[::2], top], [*cells.bounds[1::2], top]])
        sides = high - low
        plane = pv.Plane(
            center=(low + high) / 2 + [0, 0, 0.002],
            i_size=sides[0],
            j_size=sides[1],
            i_resolution=1,
            j_resolution=1,
        )
        colours = solid.drape.scale.lookup()[solid.drape.scale.indices(values)]
        drape = plane, np.ascontiguousarray(colours[::-1])
    paths = [placed(path) for body in solid.bodies for path in _wires(body, solid.bounds)]
    bodies = None
    if paths:
        starts = np.cumsum([0, *map(len, paths)])
        lines = [
            [len(path), *range(start, start + len(path))]
            for path, start in zip(paths, starts, strict=False)
        ]
        bodies = pv.PolyData(np.concatenate(paths), lines=np.concatenate(lines))
    points = None
    if solid.points is not None and len(solid.points):
        points = pv.PolyData(placed(solid.points[:, :3]))
        points["value"] = solid.points[:, 3] / size_of(solid.scale.unit)
    return Meshes(solid, tuple(size), surfaces, cloud, drape, bodies, points)


def _density(solid: Solid, size: Array, cuts: Array | None) -> tuple[list[Any], Any]:
    if solid.volume is None:
        return [], None
    unit = size_of(solid.scale.unit)
    values = (solid.volume["density"][::-1] / unit).astype(np.float32)
    counts = np.array(values.shape[::-1])
    low, high = (None if level is None else level / unit for level in solid.levels)
    step, origin = size / counts, np.array([0, 0, -size[2]])
    if solid.style in ("voxels", "slices"):
        cells = pv.ImageData(dimensions=counts + 1, spacing=step, origin=origin)
        cells.cell_data["value"] = values.ravel()
        if solid.style == "slices" and cuts is not None:
            index = np.clip(((cuts - origin) / step).astype(int), 0, counts - 1)
            return [_slice(values, axis, index[axis], step, origin) for axis in range(3)], None
        kept = np.zeros(values.shape, bool)
        if low is not None:
            kept |= values <= low
        if high is not None:
            kept |= values >= high
        if not kept.any():
            return [], None
        return [
            cells.extract_cells(np.flatnonzero(kept)).extract_surface(algorithm="dataset_surface")
        ], None
    # A rim of empty cells closes the surfaces that reach the sides.
    nodes = pv.ImageData(dimensions=counts + 2, spacing=step, origin=origin - step / 2)
    nodes["value"] = np.pad(np.nan_to_num(values), 1).ravel()
    if solid.style == "cloud":
        return [], nodes
    levels = [level for level in (low, high) if level is not None]
    groups = [levels, [levels[0] / 3]] if solid.style == "shells" else [levels]
    surfaces = [nodes.contour(each, method="flying_edges", compute_normals=True) for each in groups]
    surfaces[-1].field_data["opacity"] = [0.25 if len(groups) > 1 else 1.0]
    return [surface for surface in surfaces if surface.n_points], None


def _slice(values: Array, axis: int, index: int, step: Array, origin: Array) -> Any:
    dimensions, start = np.array(values.shape[::-1]) + 1, origin.copy()
    dimensions[axis] = 1
    start[axis] += (index + 0.5) * step[axis]
    sheet = pv.ImageData(dimensions=dimensions, spacing=step, origin=start)
    sheet.cell_data["value"] = values.take(index, 2 - axis).ravel()
    return sheet


def _wires(body: Body, bounds: tuple[float, ...]) -> list[Array]:
    """Paths of rows easting, northing, depth that outline a body."""
    if isinstance(body, Prism):
        corners = body.outline(0)
        faces = [np.column_stack([corners, np.full(5, depth)]) for depth in (body.top, body.bottom)]
        return faces + [np.array(pair) for pair in zip(*faces, strict=True)]
    centre, angle = (
        np.array([body.easting, body.northing, body.depth]),
        np.linspace(0, 2 * np.pi, 49),
    )

    def ring(first: Array, second: Array) -> Array:
        return body.radius * (np.outer(np.cos(angle), first) + np.outer(np.sin(angle), second))

    x, y, z = np.eye(3)
    if not isinstance(body, Cylinder):
        return [centre + ring(*pair) for pair in ((x, y), (x, z), (y, z))]
    turn = np.radians(body.rotation)
    along = np.cos(turn) * x + np.sin(turn) * y
    # Follow the axis only as far as it runs inside the box.
    reach = 2 * (np.abs(bounds[:4]).max() + np.abs(centre).max())
    axis = centre + np.outer(np.linspace(-reach, reach, 2001), along)
    axis = axis[((axis[:, :2] >= bounds[0:4:2]) & (axis[:, :2] <= bounds[1:4:2])).all(axis=1)]
    if len(axis) < 2:
        return []
    hoop = ring(np.cross(z, along), z)
    hoops = [point + hoop for point in np.linspace(axis[0], axis[-1], 5)]
    return hoops + [axis[[0, -1]] + offset for offset in hoop[:-1:12]]


class Stage:
    """Shows meshes in a plotter, on screen or off it."""

    def __init__(self, plotter: Any) -> None:
        self.plotter = plotter
        self._axes = BoxAxes(plotter.renderer)
        self._actors: list[Any] = []
        self._aspect = max(plotter.window_size[0], 1) / max(plotter.window_size[1], 1)
        self._size: tuple[float, ...] | None = None

    def show(
        self, meshes: Meshes, *, dark: bool, font: int, colour_bar: bool = True, ratio: float = 1
    ) -> None:
        """Replace what is shown. `font` is in logical pixels, and sets the width of lines too.

        `ratio` is that of device pixels to those. VTK applies it to text alone.
        """
        plotter, solid, scale = self.plotter, meshes.solid, meshes.solid.scale
        for actor in self._actors:
            plotter.renderer.RemoveViewProp(actor)
        ink = colour_of("ink", dark)
        plotter.set_background(colour_of("paper", dark))
        table = pv.LookupTable(
            values=np.column_stack([colour_table(scale.colours), np.full(255, 255)])
        )
        table.scalar_range = (scale.low / size_of(scale.unit), scale.high / size_of(scale.unit))
        table.nan_opacity = 0
        self._actors = [
            _coloured(mesh, table, lit=solid.style != "slices") for mesh in meshes.surfaces
        ]
        if meshes.points is not None:
            self._actors.append(_coloured(meshes.points, table, lit=False))
            self._actors[-1].prop.point_size = ratio * font / 2
        if meshes.cloud is not None:
            self._actors.append(_cloud(meshes, table))
        if meshes.bodies is not None:
            wires = pv.Actor(pv.DataSetMapper(meshes.bodies))
            wires.prop.color, wires.prop.line_width, wires.prop.lighting = (
                ink,
                ratio * font / 8,
                False,
            )
            self._actors.append(wires)
        if meshes.drape is not None:
            sheet = pv.Actor(pv.DataSetMapper(meshes.drape[0]))
            sheet.mapper.scalar_visibility = False
            sheet.texture = pv.Texture(meshes.drape[1])
            sheet.prop.color, sheet.prop.opacity, sheet.prop.lighting = (
                "white",
                solid.drape_opacity,
                False,
            )
            self._actors.append(sheet)
        if colour_bar:
            self._actors += colour_bar_actors(
                table, with_unit(scale.label, scale.unit), ink, font, ratio
            )
        for actor in self._actors:
            plotter.renderer.AddViewProp(actor)
        self._axes.show(solid, meshes.size, dark, font, ratio)
        if solid.camera:
            plotter.camera_position = np.reshape(solid.camera, (3, 3)).tolist()
        elif self._size is None or not np.allclose(meshes.size[:2], self._size[:2]):
            self._size = meshes.size
            self.reset_camera()
        self._size = meshes.size
        plotter.renderer.ResetCameraClippingRange()

    def reset_camera(self, aspect: float | None = None) -> None:
        """Look from the south-east and above, from where the box and its labels just fit."""
        if self._size is None:
            return
        half = np.array(self._size) / 2
        focus, towards = half * [1, 1, -1.25], np.array([0.45, -0.75, 0.48])
        self._aspect = aspect or self._aspect
        distance = np.linalg.norm(half) * max(3.6, 4.35 / self._aspect)
        self.plotter.camera_position = [tuple(focus + distance * towards), tuple(focus), (0, 0, 1)]
        self.plotter.renderer.ResetCameraClippingRange()

    def camera(self) -> tuple[float, ...]:
        return tuple(np.ravel(self.plotter.camera_position.to_list()).tolist())


def _coloured(mesh: Any, table: Any, lit: bool) -> Any:
    mapper = vtkDataSetMapper()
    mapper.SetInputData(mesh)
    mapper.SetScalarMode(3 if "value" in mesh.point_data else 4)  # named point or cell data
    mapper.SelectColorArray("value")
    mapper.SetLookupTable(table)
    mapper.SetUseLookupTableScalarRange(True)
    mapper.SetColorModeToMapScalars()
    actor = pv.Actor(mapper)
    actor.prop.lighting, actor.prop.ambient, actor.prop.diffuse = lit, 0.42, 0.62
    actor.prop.opacity = float(mesh.field_data.get("opacity", [1.0])[0])
    actor.prop.interpolation = "phong" if "Normals" in mesh.point_data else "flat"
    return actor


def _cloud(meshes: Meshes, table: Any) -> Any:
    """A volume rendering that is clear under the threshold, and denser the stronger the
    contrast."""
    from vtkmodules.vtkCommonDataModel import vtkPiecewiseFunction
    from vtkmodules.vtkRenderingCore import vtkColorTransferFunction, vtkVolume
    from vtkmodules.vtkRenderingVolumeOpenGL2 import vtkSmartVolumeMapper

    colours, opacity = vtkColorTransferFunction(), vtkPiecewiseFunction()
    least, most = table.scalar_range
    for value, colour in zip(
        np.linspace(least, most, 255)[::2], table.values[::2] / 255, strict=True
    ):
        colours.AddRGBPoint(value, *colour[:3])
    opacity.AddPoint(0, 0)
    for level, end in zip(meshes.solid.levels, (least, most), strict=True):
        if level is not None:
            opacity.AddPoint(0.5 * level / size_of(meshes.solid.scale.unit), 0)
            opacity.AddPoint(end, 0.9)
    mapper = vtkSmartVolumeMapper()
    mapper.SetInputData(meshes.cloud)
    volume = vtkVolume()
    volume.SetMapper(mapper)
    look = volume.GetProperty()
    look.SetColor(colours)
    look.SetScalarOpacity(opacity)
    look.SetScalarOpacityUnitDistance(0.04)
    look.SetInterpolationTypeToLinear()
    return volume
