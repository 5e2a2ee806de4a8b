"""A real window for the benchmarks, under Xvfb where there is no display."""

import atexit
import os
import time
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np


def need_display():
    if not os.environ.get("DISPLAY"):
        from pyvirtualdisplay import Display

        atexit.register(Display(size=(1600, 1000), color_depth=24).start().stop)


@contextmanager
def window():
    need_display()
    from gravstudio.gui.app import application, dispose
    from tests.gui.driver import Driver

    application()
    with TemporaryDirectory() as folder:
        os.environ["XDG_DATA_HOME"] = folder
        driver = Driver(Path(folder))
        try:
            yield driver
        finally:
            dispose(driver.window)


def slider_latency(app, name, record=None, moves=15):
    """The median milliseconds from a move of a slider until the page has been painted anew."""
    from PySide6.QtCore import QEventLoop
    from PySide6.QtWidgets import QApplication

    slider, times = app.form(name, record).editors[name].slider, []
    for move in range(moves):
        loop = QEventLoop()
        app.panel.drawn.connect(loop.quit)
        start = time.perf_counter()
        slider.setValue(round(slider.maximum() * (0.31 + 0.023 * move)))
        if not app.panel.settled:
            loop.exec()
        QApplication.processEvents()
        times.append(time.perf_counter() - start)
        app.panel.drawn.disconnect(loop.quit)
        assert app.panel.error is None
    return 1000 * float(np.median(times))
