"""One package for each panel. None imports another."""

from importlib import import_module

from gravstudio.gui.panel import Panel
from gravstudio.gui.workspace import Workspace
from gravstudio.project.methods import METHODS
from gravstudio.project.panels import PANELS


def make_panel(name: str, workspace: Workspace) -> Panel:
    """Make the panel of some name. Its code is imported only now, which keeps the start quick."""
    if name not in PANELS:
        return import_module(f"{__name__}.plain").PlainPanel(workspace, METHODS[name])
    module = import_module(f"{__name__}.{name}")
    return getattr(module, f"{name.capitalize()}Panel")(workspace)
