"""What happens on an error that nobody foresaw: it is logged and shown, and the work stays open."""

import platform
import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QStandardPaths, Qt
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

import gravstudio

_LONGEST_LOG = 1_000_000  # bytes


def data_folder() -> Path:
    place = QStandardPaths.StandardLocation.GenericDataLocation
    return Path(QStandardPaths.writableLocation(place)) / "gravstudio"


def report(error: BaseException, parent: QWidget) -> None:
    details = (
        f"{datetime.now():%Y-%m-%d %H:%M:%S}, gravstudio {gravstudio.__version__}, "
        f"Python {platform.python_version()}, {platform.platform()}\n"
        + "".join(traceback.format_exception(error))
    )
    log = data_folder() / "errors.log"
    with suppress(OSError):
        log.parent.mkdir(parents=True, exist_ok=True)
        fresh = log.exists() and log.stat().st_size > _LONGEST_LOG
        with log.open("w" if fresh else "a", encoding="utf-8") as file:
            file.write(details + "\n")
    if any(box.isVisible() for box in parent.findChildren(QMessageBox, "crash")):
        return
    box = QMessageBox(
        QMessageBox.Icon.Critical, "Unexpected error", "", QMessageBox.StandardButton.Close, parent
    )
    box.setObjectName("crash")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(
        "Something went wrong that should not have. Your work is still "
        f"open.\n\nThe details are kept in {log}."
    )
    box.setDetailedText(details)
    copy = box.addButton("Copy details", QMessageBox.ButtonRole.ActionRole)
    copy.clicked.connect(lambda: QApplication.clipboard().setText(details))
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def refuse(message: str, parent: QWidget) -> None:
    """Show an error that the user can put right, where there is no place for it on a page."""
    box = QMessageBox(
        QMessageBox.Icon.Warning, "gravstudio", "", QMessageBox.StandardButton.Close, parent
    )
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(message)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
