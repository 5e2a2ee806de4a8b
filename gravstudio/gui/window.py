"""The main window."""

from importlib import import_module
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt
from PySide6.QtGui import QCloseEvent, QCursor, QDragEnterEvent, QDropEvent, QFont, QIcon
from PySide6.QtOpenGLWidgets import QOpenGLWidget
from PySide6.QtWidgets import (
    QApplication,
    QDockWidget,
    QMainWindow,
    QMenu,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from gravstudio.core.errors import GravstudioError
from gravstudio.figures.pages import PANELS
from gravstudio.gui import crash
from gravstudio.gui.datasets import DatasetList
from gravstudio.gui.display import why_no_3d
from gravstudio.gui.exporting import ExportDialog
from gravstudio.gui.files import Files
from gravstudio.gui.menus import add, build_menus
from gravstudio.gui.panel import Panel
from gravstudio.gui.saving import Saving
from gravstudio.gui.status import StatusBar
from gravstudio.gui.teaching import LessonDock
from gravstudio.gui.theme import apply_theme
from gravstudio.gui.workspace import Workspace
from gravstudio.project.document import Figure, Part, Project
from gravstudio.project.shipped import resource
from gravstudio.project.views import FigureSettings


class Window(QMainWindow):
    def __init__(self, project: Project, preferences: QSettings, panel: str = PANELS[0]) -> None:
        super().__init__()
        self.preferences = preferences
        self.theme = str(preferences.value("theme", "system"))
        apply_theme(self.theme)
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
        self.lessons = LessonDock(self.workspace, self.show_panel)
        self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, self.lessons)
        self.saving = Saving(
            self.workspace,
            self.files,
            self,
            lambda: self.panel.NAME,
            lambda name: self.show_panel(name if name in PANELS else PANELS[0]),
        )
        self.files.project_wanted.connect(self.saving.open)
        self.workspace.chart_menu_wanted.connect(self._chart_menu)
        self.export: ExportDialog | None = None
        self.closing = False
        """Whether the window may close without asking about unsaved work."""
        self._figure_settings, self._usual_font = FigureSettings(), QApplication.font()
        self.status = StatusBar(self.workspace)
        self.setStatusBar(self.status)
        build_menus(self)
        self.resize(self.screen().availableSize().boundedTo(QSize(1440, 860)))
        self.restoreGeometry(self._stored("geometry"))
        self.restoreState(self._stored("docks"))
        self.lessons.hide()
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

    def export_figure(self, chart: str = "") -> None:
        panel, dataset = self.panel, self.workspace.dataset
        if dataset is None or not panel.view.views:
            return crash.refuse("There is nothing on this page to export yet.", self)
        framing = panel.view.framing(panel.NAME, panel.page_title).replace(chart=chart)
        figure = Figure(
            f"{dataset.name} {panel.page_title}", (Part(dataset, framing),), self._figure_settings
        )
        self._open_export(
            ExportDialog(self.workspace, self.files, figure, self, charts=tuple(panel.view.views))
        )

    def open_figure(self, place: int) -> None:
        self._open_export(
            ExportDialog(
                self.workspace, self.files, self.workspace.project.figures[place], self, kept=place
            )
        )

    def _open_export(self, dialog: ExportDialog) -> None:
        def closed() -> None:
            self.export, self._figure_settings = None, dialog.figure.settings

        self.export = dialog
        dialog.finished.connect(closed)
        dialog.open()

    def _chart_menu(self, chart: str) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        add(menu, "Export this chart…", lambda: self.export_figure(chart))
        add(menu, "Export the page…", self.export_figure)
        add(menu, "Reset zoom", self.reset_zoom)
        menu.popup(QCursor.pos())

    def start_lesson(self, path: Path) -> None:
        try:
            self.lessons.start(path)
        except GravstudioError as error:
            return crash.refuse(str(error), self)
        width, height = self.lessons.sizeHint().width(), self.height()
        self.resizeDocks([self.lessons], [width], Qt.Orientation.Horizontal)
        self.resizeDocks([self.dock, self.lessons], [height // 8, height], Qt.Orientation.Vertical)

    def present(self, large: bool) -> None:
        """Enlarge the type. Lines and margins are measured in it, so they follow."""
        font = QFont(self._usual_font)
        font.setPointSizeF(font.pointSizeF() * (1.4 if large else 1))
        QApplication.setFont(font)
        self.dock.setVisible(not large)
        for panel in self.panels.values():
            panel.fit_side()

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

    def close_now(self) -> None:
        self.closing = True
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.saving.modified and not self.closing:
            event.ignore()
            return self.saving.once_safe(self.close_now)
        if self.export:
            self.export.reject()
        QApplication.setFont(self._usual_font)
        self.preferences.setValue("geometry", self.saveGeometry())
        self.preferences.setValue("docks", self.saveState())
        self.files.close()
        self.hide()
        self.workspace.jobs.close()
        self.saving.close()
        for name, panel in self.panels.items():
            self.preferences.setValue(f"splitter/{name}", panel.splitter.saveState())
            panel.view.release()
