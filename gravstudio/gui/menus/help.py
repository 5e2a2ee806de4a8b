"""The Help menu."""

from PySide6.QtWidgets import QMenuBar, QMessageBox, QWidget

import gravstudio
from gravstudio.gui.crash import message_box
from gravstudio.gui.log import show_log
from gravstudio.gui.menus.base import Menu
from gravstudio.gui.tabs import PanelTabs


class HelpMenu(Menu):
    """Explains the panel in front, and shows the log and the version."""

    def __init__(self, bar: QMenuBar, panels: PanelTabs) -> None:
        super().__init__("&Help", bar)
        self.add("&How this panel works", lambda: panels.current.side.explain(), "F1")
        self.add("Show the &log", lambda: show_log(bar.window()))
        self.add("&About gravstudio", lambda: _show_about(bar.window()))


def _show_about(window: QWidget) -> None:
    text = (
        f"gravstudio {gravstudio.__version__}: gravity gradiometry.\n\n"
        "x is east, y north and z down. A dense body gives positive gz and tzz.\n"
        "The colour maps are Fabio Crameri's Scientific colour maps."
    )
    message_box(QMessageBox.Icon.NoIcon, "About gravstudio", text, window).open()
