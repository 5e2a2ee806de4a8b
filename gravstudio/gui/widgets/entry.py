"""Text that has been typed in a box but not yet entered."""

from PySide6.QtCore import QCoreApplication, QEvent
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QLineEdit, QWidget

REDO_KEYS = ("Ctrl+Shift+Z", "Ctrl+Y")


def enter_what_is_typed(widget: QWidget) -> None:
    """Enter the text in the box that has the focus in a widget's window, as Enter would.

    Shortcuts, menus and tool buttons leave the focus where it is, so each of them calls this first.
    """
    box = widget.window().focusWidget()
    if not isinstance(box, QLineEdit) or not box.isModified():
        return
    if view := _view_edited_by(box):
        view.commitData(box)
        box.setModified(False)
        # A view that would rebuild itself answers its edits a moment later, which is too late here.
        QCoreApplication.sendPostedEvents(view, QEvent.Type.MetaCall)
    else:
        box.editingFinished.emit()


def _view_edited_by(box: QLineEdit) -> QAbstractItemView | None:
    """Return the table or list of which a box is editing a cell, if it is."""
    viewport = box.parentWidget()
    view = viewport.parentWidget() if viewport else None
    return view if isinstance(view, QAbstractItemView) else None


class LineEdit(QLineEdit):
    """A box that leaves Undo and Redo to the project, unless there is typing in it to take back."""

    def event(self, event: QEvent) -> bool:
        """Decline the two shortcuts, which Qt offers to the box before the menus."""
        is_offer = event.type() == QEvent.Type.ShortcutOverride
        if is_offer and isinstance(event, QKeyEvent) and _is_undo_or_redo(event):
            event.setAccepted(self.isModified())
            return True
        return super().event(event)


def _is_undo_or_redo(event: QKeyEvent) -> bool:
    pressed = QKeySequence(event.keyCombination())
    is_redo = any(pressed == QKeySequence(keys) for keys in REDO_KEYS)
    return is_redo or event.matches(QKeySequence.StandardKey.Undo)
