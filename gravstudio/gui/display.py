"""Finding out, before it can crash, whether this machine can show a window and 3D."""

import ctypes
import os
import sys
from functools import cache

from PySide6.QtGui import QGuiApplication, QOffscreenSurface, QOpenGLContext, QSurfaceFormat

_XCB_LIBRARIES = (
    "xcb-cursor.so.0 xcb-icccm.so.4 xcb-keysyms.so.1 xcb-image.so.0 xcb-randr.so.0 "
    "xcb-render-util.so.0 xcb-shape.so.0 xcb-shm.so.0 xcb-sync.so.1 xcb-xfixes.so.0 "
    "xcb-xkb.so.1 xkbcommon-x11.so.0 X11-xcb.so.1 xcb.so.1"
)


def why_no_window() -> str | None:
    """Qt aborts where it cannot reach a display, so the reasons are looked for first."""
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if not sys.platform.startswith("linux") or platform not in ("", "xcb"):
        return None
    if os.environ.get("WAYLAND_DISPLAY") and not platform:
        return None
    if not os.environ.get("DISPLAY"):
        return "There is no display. The commands work without one: try 'gravstudio demo -o demo'."
    missing = []
    for name in _XCB_LIBRARIES.split():
        try:
            ctypes.CDLL(f"lib{name}")
        except OSError:
            missing.append(f"lib{name}")
    if missing:
        return f"The window needs {', '.join(missing)}. On Debian, packaging/start installs them."
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    if xcb.xcb_connection_has_error(connection):
        return f"The display {os.environ['DISPLAY']} does not answer."
    # The connection stays open: an X server whose last client leaves resets, and refuses the next.
    return None


def surface_format() -> QSurfaceFormat:
    wanted = QSurfaceFormat()
    wanted.setRenderableType(QSurfaceFormat.RenderableType.OpenGL)
    wanted.setVersion(3, 2)
    wanted.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
    wanted.setDepthBufferSize(24)
    return wanted


@cache
def why_no_3d() -> str | None:
    """VTK crashes on an OpenGL older than 3.2, so a context is tried first."""
    if os.environ.get("GRAVSTUDIO_NO_3D"):
        return "GRAVSTUDIO_NO_3D is set"
    if QGuiApplication.platformName() in ("offscreen", "minimal"):
        return "there is no display"
    context, surface = QOpenGLContext(), QOffscreenSurface()
    context.setFormat(surface_format())
    surface.setFormat(surface_format())
    surface.create()
    if not (context.create() and context.makeCurrent(surface)):
        return "no OpenGL 3.2 driver was found"
    found = context.format()
    context.doneCurrent()
    if context.isOpenGLES() or (found.majorVersion(), found.minorVersion()) < (3, 2):
        return "the graphics driver is older than OpenGL 3.2"
    return None
