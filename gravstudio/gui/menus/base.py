"""What every menu is built with."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from gravstudio.gui.widgets.entry import enter_what_is_typed


class Menu(QMenu):
    """A menu that is filled a line at a time.

    In every title and text, "&" comes before the letter that chooses the entry from the keyboard.
    """

    def add(
        self, text: str, run: Callable[[], object], keys: str | QKeySequence.StandardKey = ""
    ) -> QAction:
        """Add an entry that calls `run`, with a shortcut such as "Ctrl+E"."""
        action = self.addAction(text)
        action.setShortcut(QKeySequence(keys))
        action.triggered.connect(lambda: self._choose(run))
        return action

    def _choose(self, run: Callable[[], object]) -> None:
        """Do what an entry does, with any value that has been typed in the window."""
        # A menu is a window of its own, so the one that matters is that of the menu bar.
        owner = self.parentWidget()
        while isinstance(owner, QMenu):
            owner = owner.parentWidget()
        if owner is not None:
            enter_what_is_typed(owner)
        run()

    def add_submenu(self, title: str) -> "Menu":
        """Add an empty menu within this one, and return it."""
        submenu = Menu(title, self)
        self.addMenu(submenu)
        return submenu

    def add_choices(
        self, labels: Mapping[str, str], current: Callable[[], str], choose: Callable[[str], None]
    ) -> None:
        """Add entries of which one is ticked.

        Parameters
        ----------
        labels
            The text of each entry, by the value that it stands for.
        current
            Gives the value to tick, whenever the menu opens.
        choose
            Gets the value that the user chose.
        """
        group = QActionGroup(self)
        actions = {}
        for value, label in labels.items():
            action = self.add(label, partial(choose, value))
            action.setCheckable(True)
            group.addAction(action)
            actions[value] = action
        self.aboutToShow.connect(lambda: actions[current()].setChecked(True))
