"""The two ways to see a scene: in an interactive window, or as a picture."""

import os
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from ctypes.util import find_library
from dataclasses import replace
from typing import Any

import pyvista
from vtkmodules.vtkCommonCore import vtkLogger

from postproc import units
from postproc.fields.vtk_fields import Fields
from postproc.viewing.scales import ViewError, shared_names
from postproc.viewing.scene import Scene, Style

_KEYS = "n next field, m mesh, d shape, c cross-sections, o solid wall, v whole view, q quit"
_SECTIONS = tuple(units.Spread(share) for share in (0.01, 0.1, 0.5, 1.0))
_SCREEN_HEIGHT, _PAGE_HEIGHT = 1000, 4000
_NO_OPENGL = "OpenGL is missing. On Debian or Ubuntu: sudo apt-get install libegl1 libgl1 libgl1-mesa-dri"


def picture(cases: Mapping[str, Fields], style: Style) -> Any:
    """Draw the cases without a display, and return the array of pixels. `cases` maps titles to fields.

    Raises:
        ViewError: OpenGL is missing, or the style does not suit the cases.
    """
    if sys.platform == "linux" and not (_has_display() or find_library("EGL") or find_library("OSMesa")):
        raise ViewError(_NO_OPENGL)
    scene = _make_scene(cases, style, on_screen=False, most_height=_PAGE_HEIGHT)
    try:
        scene.draw(style)
        return scene.plotter.screenshot(return_img=True)
    finally:
        scene.plotter.close()


def show(cases: Mapping[str, Fields], style: Style, title: str, say: Callable[[str], None]) -> None:
    """Show the cases in a window, and return when it is closed. A notebook gets the picture in place.

    Args:
        cases: The fields of each case, by its title.
        style: How to draw them at first. Keys change it.
        title: The start of the window's title.
        say: A function that prints the help on the keys.

    Raises:
        ViewError: No window can be opened, or the style does not suit the cases.
    """
    notebook = pyvista.Plotter(off_screen=True).notebook if "ipykernel" in sys.modules else False
    if sys.platform == "linux" and not notebook and not _has_display():
        raise ViewError("there is no display to open a window on; --screenshot FILE.png needs none")
    scene = _make_scene(cases, style, on_screen=not notebook, most_height=_SCREEN_HEIGHT)
    scene.draw(style)

    def window_title() -> str:
        return f"{title}: {', '.join(scene.style.names)}"

    def redraw(change: Callable[[Scene], Style], *, keep_view: bool) -> None:
        view = scene.plotter.renderers[0].camera.copy()
        with suppress(ViewError):
            scene.draw(change(scene))
        if keep_view:
            scene.plotter.renderers[0].camera.DeepCopy(view)
        scene.plotter.render()
        scene.plotter.render_window.SetWindowName(window_title())

    for key, change in _CHANGES.items():
        scene.plotter.clear_events_for_key(key)
        scene.plotter.add_key_event(key, lambda key=key, change=change: redraw(change, keep_view=key in "nm"))
    if not notebook:
        say(f"Keys: {_KEYS}. The mouse turns, moves and zooms.")
    scene.plotter.show(title=window_title())


def _make_scene(cases: Mapping[str, Fields], style: Style, *, on_screen: bool, most_height: int) -> Scene:
    """Return an empty scene. Raise ViewError if it is meant for a window, but VTK can only draw off screen."""
    # VTK warns of each kind of window that it tries in vain, before it finds one that works.
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_ERROR)
    scene = Scene(cases, style, on_screen=on_screen, most_height=most_height)
    if on_screen and scene.plotter.render_window.GetClassName() in ("vtkEGLRenderWindow", "vtkOSOpenGLRenderWindow"):
        display = os.environ.get("DISPLAY")
        raise ViewError(f"no window can be opened on the display {display}; try --screenshot FILE.png")
    return scene


def _has_display() -> bool:
    return bool(os.environ.get("DISPLAY"))


def _next_fields(scene: Scene) -> Style:
    """Return the style that shows the fields after the present ones, on their default colour scales."""
    names = shared_names(list(scene.cases.values()))
    shown = scene.style.names
    last = names.index(shown[-1] if shown[-1] in names else shown[-1][:-2])  # U.x counts as U
    following = [names[(last + step) % len(names)] for step in range(1, len(shown) + 1)]
    return replace(scene.style, names=following, limits=None, logarithmic=None)


def _next_shape(scene: Scene) -> Style:
    """Return the style that shows the mesh's next shape, without cross-sections."""
    shapes = scene.bodies[0].shapes
    following = shapes[(shapes.index(scene.style.shape or shapes[0]) + 1) % len(shapes)]
    return replace(scene.style, shape=following, sections=())


_CHANGES: dict[str, Callable[[Scene], Style]] = {
    "n": _next_fields,
    "m": lambda scene: replace(scene.style, mesh=not scene.style.mesh),
    "d": _next_shape,
    "c": lambda scene: replace(scene.style, sections=() if scene.style.sections else _SECTIONS),
    "o": lambda scene: replace(scene.style, solid=not scene.style.solid),
    "v": lambda scene: scene.style,
}
