"""The main window."""

from importlib import import_module
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PySide6.QtOpenGLWidgets import QOpenGLWidget
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QVBoxLayout, QWidget

from gravstudio.figures.pages import PANELS
from gravstudio.gui import crash
from gravstudio.gui.datasets import DatasetList
from gravstudio.gui.display import why_no_3d
from gravstudio.gui.files import Files
from gravstudio.gui.menus import build_menus
from gravstudio.gui.panel import Panel
from gravstudio.gui.status import StatusBar
from gravstudio.gui.theme import apply_theme
from gravstudio.gui.workspace import Workspace
from gravstudio.project.document import Project
from gravstudio.project.shipped import resource


class Window(QMainWindow):
    def __init__(self, project: Project, preferences: QSettings, panel: str = PANELS[0]) -> None:
        super().__init__()
        self.preferences = preferences
        self.theme = str(preferences.value("theme", "system"))
        apply_theme(self.theme)
        self.setWindowTitle("gravstudio")
        self.setWindowIcon(QIcon(str(resource("icon.png"))))
        self.setAcceptDrops(True)
        self.workspace = Workspace(project, self)
        self.workspace.jobs.crashed.connect(lambda error: crash.report(error, self))
        self.files = Files(self.workspace, preferences, self)
        self.workspace.open_wanted.connect(self.files.choose)
        if not why_no_3d():
            # Qt would destroy and recreate the native window on meeting its first OpenGL widget.
            QOpenGLWidget(self).hide()

        self.panels: dict[str, Panel] = {}
        self._holders: dict[str, QVBoxLayout] = {}
        self.tabs = QTabWidget(documentMode=True)
        for name in PANELS:
            holder = QWidget()
            self._holders[name] = QVBoxLayout(holder)
            self._holders[name].setContentsMargins(0, 0, 0, 0)
            self.tabs.addTab(holder, name.capitalize())
        self.tabs.setCurrentIndex(PANELS.index(panel))
        self.tabs.currentChanged.connect(lambda index: self.show_panel(PANELS[index]))
        self.setCentralWidget(self.tabs)

        self.datasets = DatasetList(self.workspace)
        self.dock = QDockWidget("Datasets")
        self.dock.setObjectName("datasets")
        self.dock.setWidget(self.datasets)
        self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, self.dock)
        self.status = StatusBar(self.workspace)
        self.setStatusBar(self.status)
        build_menus(self)
        self.resize(self.screen().availableSize().boundedTo(QSize(1440, 860)))
        self.restoreGeometry(self._stored("geometry"))
        self.restoreState(self._stored("docks"))
        self.show_panel(panel)

    def _stored(self, key: str) -> QByteArray:
        value = self.preferences.value(key)
        return value if isinstance(value, QByteArray) else QByteArray()

    @property
    def panel(self) -> Panel:
        return self.panels[PANELS[self.tabs.currentIndex()]]

    def show_panel(self, name: str) -> Panel:
        """Bring a panel to the front. Each is built when it is first asked for."""
        if name not in self.panels:
            kind = getattr(
                import_module(f"gravstudio.gui.panels.{name}"), f"{name.capitalize()}Panel"
            )
            panel = self.panels[name] = kind(self.workspace)
            panel.splitter.restoreState(self._stored(f"splitter/{name}"))
            self._holders[name].addWidget(panel)
            panel.show()
        self.tabs.setCurrentIndex(PANELS.index(name))
        return self.panels[name]

    def reset_zoom(self) -> None:
        for view in self.panel.view.views.values():
            view.reset_view()

    def set_theme(self, name: str) -> None:
        self.theme = name
        self.preferences.setValue("theme", name)
        apply_theme(name)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.files.open(
            [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        )

    def closeEvent(self, event: QCloseEvent) -> None:
        self.preferences.setValue("geometry", self.saveGeometry())
        self.preferences.setValue("docks", self.saveState())
        self.files.close()
        self.hide()
        self.workspace.jobs.close()
        for name, panel in self.panels.items():
            self.preferences.setValue(f"splitter/{name}", panel.splitter.saveState())
            panel.view.release()
