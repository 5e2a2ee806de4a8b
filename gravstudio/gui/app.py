"""Starting the window, and leaving it cleanly."""

import os
import signal
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

os.environ["QT_API"] = "pyside6"
os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"

from PySide6.QtCore import QEvent, QEventLoop, QSettings, QTimer
from PySide6.QtGui import QSurfaceFormat
from PySide6.QtWidgets import QApplication

from gravstudio.core.errors import GravstudioError
from gravstudio.figures.pages import pages_of, view_of
from gravstudio.gui import crash
from gravstudio.gui.display import surface_format, why_no_window
from gravstudio.gui.window import Window
from gravstudio.io.atomic import replacing
from gravstudio.io.options import ReadOptions
from gravstudio.project.document import Project
from gravstudio.project.examples import example
from gravstudio.project.results import Results


def application() -> QApplication:
    if isinstance(existing := QApplication.instance(), QApplication):
        return existing
    QSurfaceFormat.setDefaultFormat(surface_format())
    app = QApplication(["gravstudio"])
    app.setApplicationName("gravstudio")
    app.setDesktopFileName("gravstudio")
    return app


def dispose(window: Window) -> None:
    """Destroy a window now. Left to the interpreter's exit, pyqtgraph's views would crash it."""
    window.close_now()
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def run(files: list[Path], options: ReadOptions) -> int:
    if reason := why_no_window():
        raise GravstudioError(reason)
    app = application()
    # Round bodies need no compiled code, so even the very first start shows a map at once.
    project = Project() if files else Project().added(example("round-bodies"))
    window = Window(project, QSettings("gravstudio", "gravstudio"))
    sys.excepthook = lambda kind, error, trace: crash.report(error, window)
    signal.signal(signal.SIGINT, lambda *_: window.close())
    window.show()
    window.files.open(files, options)
    window.saving.offer_recovery()
    code = app.exec()
    sys.excepthook = sys.__excepthook__
    dispose(window)
    return code


def screenshot(
    project: Project,
    results: Results,
    panel: str,
    page: str,
    theme: str,
    size: tuple[int, int],
    output: Path,
) -> None:
    titles = {title.lower(): title for title in pages_of(panel)}
    if page and page.lower() not in titles:
        raise GravstudioError(f"The {panel} panel's pages are: {', '.join(titles)}.")
    if page and project.current:
        project = project.updated(
            project.current.changed(view_of(panel), page=titles[page.lower()])
        )
    if why_no_window():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application()
    with TemporaryDirectory() as folder:  # the user's own layout is neither used nor changed
        preferences = QSettings(str(Path(folder) / "preferences.ini"), QSettings.Format.IniFormat)
        preferences.setValue("theme", theme)
        window = Window(project, preferences, panel)
        try:
            window.workspace.load(project, results)
            window.saving.autosaver.setInterval(2**30)
            window.resize(*size)
            window.show()
            _wait(window)
            if window.panel.view.page and window.panel.view.page.waiting:
                window.panel.run()
                _wait(window)
            if problem := window.panel.error or window.panel.refusal.text():
                raise GravstudioError(str(problem))
            with replacing(output) as temporary:
                if not window.grab().save(str(temporary)):
                    raise GravstudioError(f"Cannot write {output.name}. End its name in .png.")
        finally:
            dispose(window)
            preferences.sync()


def _wait(window: Window) -> None:
    """Until the panel has its result, and a little longer for the layout to follow."""
    loop, calm = QEventLoop(), 0
    while calm < 4:
        QTimer.singleShot(40, loop.quit)
        loop.exec()
        calm = calm + 1 if window.panel.settled and not window.workspace.jobs.busy else 0
