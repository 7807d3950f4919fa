"""A case's mesh as the surfaces that a picture shows. x runs along it, y across it, and z toward the viewer."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyvista

from postproc.fields.vtk_fields import SOLID, Fields
from postproc.fluid import Array

WEDGE_SHAPES = ("mirror", "revolve", "wedge")
OTHER_SHAPES = ("slice", "surface")
VALUES = "values"  # the name of the array that colours a surface
_CELL = "cell"  # the name of the array that numbers the cells as the whole mesh does


@dataclass(frozen=True)
class Body:
    """One case's mesh, turned into the picture's axes, from which cuts and surfaces are made.

    The methods take `values`, with one for each cell of the mesh. They return a surface whose array VALUES gives each
    face the value of its cell. Lengths are in the unit of the mesh.

    Attributes:
        fields: The case's mesh and cell values.
        with_solid: Whether the cells of a solid wall are shown.
    """

    fields: Fields
    with_solid: bool = True

    @property
    def shapes(self) -> tuple[str, ...]:
        """The names of the ways to draw this mesh. The first is the default."""
        return WEDGE_SHAPES if self.is_wedge else OTHER_SHAPES

    @property
    def is_wedge(self) -> bool:
        """Whether the mesh is an axisymmetric wedge."""
        return bool(self._wedge_sides)

    @cached_property
    def extent(self) -> tuple[float, float, float, float]:
        """The least and greatest x, then the least and greatest y. It includes repeats and a wedge's mirror image."""
        x0, x1, y0, y1, *_ = (self._half_plane if self.is_wedge else self._volume).bounds
        return x0, x0 + (x1 - x0) * self.fields.periods, -y1 if self.is_wedge else y0, y1

    @property
    def axis_names(self) -> tuple[str, str]:
        """The mesh's own names for the picture's x and y, such as `x` and `r`."""
        along, across = ("xyz"[np.abs(row).argmax()] for row in self._picture_axes[0][:2])
        return along, "r" if self.is_wedge else across

    def plane(self, values: Array, *, mirrored: bool = True) -> pyvista.PolyData:
        """Return the lengthwise cut through the middle or, if that holds no value, through the cells that do.

        A periodic wedge is repeated. If `mirrored`, a wedge is also reflected in its axis.
        """
        if not self.is_wedge:
            cut_at = self.fields.cut_at_z
            cut = self._cut(values, "z", self._volume.center[2] if cut_at is None else cut_at)
            if np.isfinite(cut[VALUES]).any() or not np.isfinite(values).any():
                return cut
            held = np.isfinite(values[self._volume.cell_data[_CELL]])  # the middle is all solid, or no part of it
            depths = np.sort(self._volume.cell_centers().points[held, 2])
            return self._cut(values, "z", depths[len(depths) // 2])
        half = _with_values(self._half_plane, values)
        copies = [half.translate((period * half.bounds.x_max, 0, 0)) for period in range(self.fields.periods)]
        if mirrored:
            copies += [copy.reflect((0, 1, 0), point=(0, 0, 0)) for copy in copies]
        return _join(copies)

    def describe_cut(self, plane: pyvista.PolyData) -> str:
        """Return where the cut lies, such as `cut at z = 0.01 m, `. The text is empty for a wedge or a 2D mesh."""
        if self.is_wedge or any(patch.type == "empty" for patch in self.fields.pieces[0].patches.values()):
            return ""
        depth = self._volume.bounds.z_max - self._volume.bounds.z_min
        at = round(plane.center[2] / depth, 6) * depth + 0.0  # adding zero turns -0.0 into 0.0
        return f"cut at {'xyz'[self._picture_axes[0][2].argmax()]} = {at:.4g} {self.fields.length_unit}, "

    def surface(self, values: Array) -> pyvista.PolyData:
        """Return the outer surface of the mesh."""
        return _with_values(self._volume.extract_surface(algorithm="dataset_surface"), values)

    def section(self, values: Array, x: float) -> pyvista.PolyData:
        """Return the cross-section at `x`, seen along the axis and centred on it. A wedge gives a full circle."""
        start, end = self.extent[:2]
        period = (end - start) / self.fields.periods
        x = start + min(max(x - start, 1e-7 * period), end - start - 1e-7 * period) % period
        if not self.is_wedge:
            cut = self._cut(values, "x", x)
            cut.points = (cut.points - self._volume.center)[:, ::-1] * [1, 1, 0]
            return cut
        # Each cell along the radius becomes a ring of 96 quadrilaterals.
        line = _slice(self._half_plane, "x", x)
        ends = line.points[:, 1][line.lines.reshape(-1, 3)[:, 1:].astype(np.int64)]
        angles = np.linspace(0, 2 * np.pi, 97)
        circle = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
        radii, rings = np.unique(np.sort(ends, axis=1), return_inverse=True)
        inner, outer = (ring[:, None] * len(angles) + np.arange(96) for ring in rings.reshape(-1, 2).T)
        quads = np.stack([inner, outer, outer + 1, inner + 1], axis=-1).reshape(-1, 4)
        disc = pyvista.PolyData.from_regular_faces((radii[:, None, None] * circle).reshape(-1, 3), quads)
        disc.cell_data[_CELL] = line.cell_data[_CELL].repeat(96)
        return _with_values(disc, values)

    def _cut(self, values: Array, normal: str, at: float) -> pyvista.PolyData:
        return _with_values(_slice(self._volume, normal, at), values)

    @cached_property
    def _is_shown(self) -> Any:
        """A mask of the cells that are drawn."""
        mesh = self.fields.mesh
        solid = np.asarray(mesh.cell_data.get(SOLID, np.zeros(mesh.n_cells)), dtype=bool)
        return ~solid | self.with_solid

    @cached_property
    def _volume(self) -> pyvista.UnstructuredGrid:
        """The cells that are drawn, in the picture's axes."""
        grid = self.fields.mesh.copy()
        grid.clear_data()
        grid.points = self._to_picture_axes(grid.points)
        grid.cell_data[_CELL] = np.arange(grid.n_cells)
        return grid if self._is_shown.all() else grid.extract_cells(self._is_shown)

    @cached_property
    def _half_plane(self) -> pyvista.PolyData:
        """One side of a wedge, laid into its middle plane."""
        sides = []
        first = 0  # the number of the piece's first cell in the whole mesh
        for piece in self.fields.pieces:
            patch = next(patch for patch in piece.patches.values() if patch.type == "wedge")
            faces = np.arange(patch.faces.start, patch.faces.stop)
            faces = faces[self._is_shown[first + piece.owner[faces]]]
            if len(faces):
                corners = [piece.labels[piece.offsets[face] : piece.offsets[face + 1]] for face in faces]
                used, numbers = np.unique(np.concatenate(corners), return_inverse=True)
                polygons: Any = np.split(numbers, np.cumsum([len(each) for each in corners])[:-1])
                points = self._to_picture_axes(piece.points[used]) * [1, 1, 0]
                side = pyvista.PolyData.from_irregular_faces(points, polygons)
                side.cell_data[_CELL] = first + piece.owner[faces]
                sides.append(side)
            first += piece.cells
        return _join(sides)

    @cached_property
    def _wedge_sides(self) -> list[tuple[Array, float]]:
        """The unit normal and the distance from the origin of a wedge's two sides. Other meshes have none."""
        piece = self.fields.pieces[0]
        sides = []
        for patch in piece.patches.values():
            if patch.type == "wedge" and patch.faces.stop > patch.faces.start:
                areas, centres = (each[patch.faces] for each in piece.geometry)
                normal = areas.sum(axis=0) / np.linalg.norm(areas.sum(axis=0))
                sides.append((normal, float(centres.mean(axis=0) @ normal)))
        return sides if len(sides) == 2 else []

    @cached_property
    def _picture_axes(self) -> tuple[Array, Array]:
        """The picture's axes as the rows of a matrix, and its origin, both in the mesh's coordinates.

        A wedge has x along its axis and y outward. Another mesh is seen along its empty or its thinnest direction,
        and is laid on its side if it is more than twice as high as long.
        """
        if self.fields.cut_at_z is not None:
            return np.eye(3), np.zeros(3)
        if not self.is_wedge:
            piece = self.fields.pieces[0]
            sizes = np.ptp(self.fields.mesh.points, axis=0)
            empty = [patch for patch in piece.patches.values() if patch.type == "empty"]
            flat = sum(np.abs(piece.geometry[0][patch.faces]).sum(axis=0) for patch in empty)
            if np.any(flat):
                sizes[np.argmax(flat)] = 0
            depth = 2 - int(np.argmin(sizes[::-1].round(12)))
            plane = [axis for axis in range(3) if axis != depth]
            upright = sizes[plane[1]] > 2 * sizes[plane[0]]
            return np.eye(3)[[*plane[:: -1 if upright else 1], depth]], np.zeros(3)
        (front, near), (back, far) = self._wedge_sides
        axis, outward = (each / np.linalg.norm(each) for each in (np.cross(front, back), -(front + back)))
        axis *= np.sign(axis[np.abs(axis).argmax()])
        origin = np.linalg.solve([front, back, axis], [near, far, 0])
        return np.array([axis, outward, np.cross(axis, outward)]), origin

    def _to_picture_axes(self, points: Array) -> Array:
        axes, origin = self._picture_axes
        return (np.asarray(points) - origin) @ axes.T


def _join(surfaces: list[pyvista.PolyData]) -> pyvista.PolyData:
    whole: pyvista.PolyData = surfaces[0].append_polydata(*surfaces[1:])
    return whole


def _slice(mesh: Any, normal: str, at: float) -> pyvista.PolyData:
    """Cut the mesh normal to an axis. The cut lies a little beside `at`, where faces between cells tend to lie."""
    axis = "xyz".index(normal)
    origin = np.eye(3)[axis] * (at + 1e-8 * np.ptp(mesh.points[:, axis]))
    cut: pyvista.PolyData = mesh.slice(normal, origin=origin, generate_triangles=False)
    return cut


def _with_values(surface: pyvista.PolyData, values: Array) -> pyvista.PolyData:
    """Return a copy of the surface whose only array is VALUES, with the value of each face's cell."""
    cells = np.array(surface.cell_data[_CELL]) if surface.n_cells else np.zeros(0, dtype=int)
    coloured = surface.copy()
    coloured.clear_data()
    coloured.cell_data[VALUES] = values[cells]
    return coloured
