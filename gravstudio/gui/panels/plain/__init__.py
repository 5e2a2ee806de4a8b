"""The panel of a declared method that has none of its own."""

from collections.abc import Sequence

from gravstudio.core.settings import parameters
from gravstudio.gui.panel import Panel
from gravstudio.gui.widgets.sidebar import Section
from gravstudio.gui.workspace import Workspace
from gravstudio.project.dataset import Dataset
from gravstudio.project.method import Method


class PlainPanel(Panel):
    """A form for all of a method's settings, and Run if it waits for that."""

    def __init__(self, workspace: Workspace, method: Method) -> None:
        self.NAME = method.name
        self._method = method
        super().__init__(workspace)

    def explanation(self) -> str:
        """Return the first paragraph of the docstring of the method's function."""
        return self._method.description

    def costly(self, dataset: Dataset, page: str) -> Sequence[Method]:
        """Return the method, if it waits for Run."""
        return [self._method] if self._method.waits_for_run else []

    def sections(self, dataset: Dataset, page: str) -> Sequence[Section]:
        """Return the one form."""
        method = self._method
        names = [each.name for each in parameters(method.settings) if each.name not in method.fixed]
        commands = [self.run_command()] if method.waits_for_run else []
        return [Section(method.title, method.settings, names, commands)]
