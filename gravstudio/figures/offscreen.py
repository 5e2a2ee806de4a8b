"""Rendering a 3D view to pixels in a process of its own.

Without a usable OpenGL, VTK ends the process that asks for it; and a second plotter inside the
window's process would freeze the first.
"""

import io
import os
import pickle
import subprocess
import sys
import time
from tempfile import TemporaryFile

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.progress import Progress, silent
from gravstudio.figures.charts import Solid

COMMAND = "render-solid"
_PATIENCE = 120  # seconds


def render(
    solid: Solid, size: tuple[int, int], font: int, progress: Progress = silent
) -> Array | None:
    """Return RGB pixels without a colour bar, or None where this machine cannot render 3D."""
    start = (
        [sys.executable] if getattr(sys, "frozen", False) else [sys.executable, "-m", "gravstudio"]
    )
    with TemporaryFile() as request, TemporaryFile() as answer:
        pickle.dump((solid, size, font), request)
        request.seek(0)
        with subprocess.Popen(
            [*start, COMMAND], stdin=request, stdout=answer, stderr=subprocess.DEVNULL
        ) as child:
            deadline = time.monotonic() + _PATIENCE
            try:
                while child.poll() is None and time.monotonic() < deadline:
                    progress(0.5)
                    time.sleep(0.05)
            finally:
                child.kill()
        answer.seek(0)
        return np.load(answer) if child.returncode == 0 else None


def serve() -> None:
    """The other end of `render`."""
    answer = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # whatever a driver prints stays out of it
    solid, size, font = pickle.load(sys.stdin.buffer)

    import pyvista

    from gravstudio.figures.solid import Stage, build

    plotter = pyvista.Plotter(off_screen=True, window_size=list(size))
    Stage(plotter).show(build(solid), dark=False, font=font, colour_bar=False)
    pixels = io.BytesIO()
    np.save(pixels, plotter.screenshot(return_img=True))
    plotter.close()
    with answer:
        answer.write(pixels.getvalue())
