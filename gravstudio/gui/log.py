"""The window's log file, and the dialog that shows it."""

import logging
import os
import platform
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from PySide6.QtCore import (
    QMessageLogContext,
    Qt,
    QtMsgType,
    QUrl,
    qFormatLogMessage,
    qInstallMessageHandler,
    qVersion,
)
from PySide6.QtGui import QDesktopServices, QFontDatabase, QShowEvent, QTextCursor
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

import gravstudio
from gravstudio.gui.display import why_no_3d
from gravstudio.gui.folders import data_folder
from gravstudio.gui.widgets.labels import Label, Notice
from gravstudio.logs import logging_to_file

_log = logging.getLogger(__name__)

_TAIL = 100_000  # bytes shown: about a thousand lines, which is little enough to paste
_DIALOG_SIZE = (960, 540)
_LEVELS = {
    QtMsgType.QtDebugMsg: logging.DEBUG,
    QtMsgType.QtInfoMsg: logging.INFO,
    QtMsgType.QtWarningMsg: logging.WARNING,
    QtMsgType.QtCriticalMsg: logging.ERROR,
    QtMsgType.QtFatalMsg: logging.CRITICAL,
}


def log_path() -> Path:
    """Return the file that the window's log goes to."""
    return data_folder() / "gravstudio.log"


@contextmanager
def keeping_a_log() -> Iterator[None]:
    """Log to the file, if it can be written. The `QApplication` must exist."""
    with ExitStack() as stack:
        try:
            stack.enter_context(logging_to_file(log_path()))
        except OSError as error:
            _log.warning("There will be no log file: %s", error)
        _log_start()
        earlier_handler = qInstallMessageHandler(_log_for_qt)
        stack.callback(qInstallMessageHandler, earlier_handler)
        yield
        _log.info("Closed")


def _log_start() -> None:
    """Log what a report of a fault needs to say about the machine."""
    reason = why_no_3d()
    _log.info(
        "Started gravstudio %s with Python %s and Qt %s on %s %s; %s",
        gravstudio.__version__,
        platform.python_version(),
        qVersion(),
        platform.system(),
        platform.release(),
        f"no 3D, as {reason}" if reason else "3D is available",
    )


def _log_for_qt(kind: QtMsgType, context: QMessageLogContext, message: str) -> None:
    """Log one of Qt's messages. Any thread may call this, so it must touch no widget."""
    _log.log(_LEVELS[kind], "Qt says: %s", message)
    # Qt's own handler, which this replaces, would have printed it.
    if sys.stderr is not None:
        sys.stderr.write(f"{qFormatLogMessage(kind, context, message)}\n")


def _tail_of(path: Path) -> str:
    """Read the last whole lines of a file."""
    with path.open("rb") as file:
        size = file.seek(0, os.SEEK_END)
        file.seek(max(size - _TAIL, 0))
        text = file.read().decode("utf-8", errors="replace")
    if size <= _TAIL:
        return text
    _, _, whole_lines = text.partition("\n")
    return whole_lines or text


class LogDialog(QDialog):
    """Shows the end of the log, so that reading it needs no text editor."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("The log")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(*_DIALOG_SIZE)
        self._path = log_path()

        self.place = Label(f"The newest lines of {self._path}")
        self.place.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.problem = Notice()
        self.text = QPlainTextEdit(readOnly=True)
        self.text.setAccessibleName("The log")
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))

        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        self.copy = buttons.addButton("Copy", QDialogButtonBox.ButtonRole.ActionRole)
        self.copy.setToolTip("Put these lines on the clipboard.")
        self.copy.clicked.connect(self._copy)
        self.browse = buttons.addButton("Open its folder", QDialogButtonBox.ButtonRole.ActionRole)
        self.browse.setToolTip("Show the file in the file manager.")
        self.browse.clicked.connect(self._open_folder)
        buttons.button(QDialogButtonBox.StandardButton.Close).setDefault(True)

        layout = QVBoxLayout(self)
        layout.addWidget(self.place)
        layout.addWidget(self.problem)
        layout.addWidget(self.text)
        layout.addWidget(buttons)
        self._read()

    def _read(self) -> None:
        """Show the file, or say why it cannot be shown."""
        self.browse.setEnabled(os.access(self._path.parent, os.R_OK))
        try:
            self.text.setPlainText(_tail_of(self._path))
        except OSError as error:
            self.problem.say(f"There is no log to show. {error.strerror or error}.")
            self.copy.setEnabled(False)
            return
        if not os.access(self._path, os.W_OK):
            self.problem.say("The file cannot be written, so these lines may be old.")

    def showEvent(self, event: QShowEvent) -> None:
        """Scroll to the newest line, now that the room for the text is known."""
        super().showEvent(event)
        self.text.moveCursor(QTextCursor.MoveOperation.End)

    def _copy(self) -> None:
        QApplication.clipboard().setText(self.text.toPlainText())

    def _open_folder(self) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(self._path.parent)):
            self.problem.say("No file manager could be started.")


def show_log(parent: QWidget) -> None:
    """Open the log over a window."""
    LogDialog(parent).open()
