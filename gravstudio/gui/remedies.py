"""The buttons that are offered in the place of a page that cannot be made."""

from functools import partial

from gravstudio.gui.step_edits import switch_step
from gravstudio.gui.widgets.sidebar import Command
from gravstudio.gui.workspace import Workspace
from gravstudio.project.step_list import FailedStep
from gravstudio.project.study import NeedsGridding


def remedies_for(
    error: Exception, workspace: Workspace, *, example: str, after_a_change: bool
) -> list[Command]:
    """Return what the user can do about an error.

    Parameters
    ----------
    error
        Why the page cannot be made.
    workspace
        What the buttons work on.
    example
        The name of an example that suits the panel.
    after_a_change
        Whether the page could be made until the last change.
    """
    remedies = []
    if after_a_change:
        remedies.append(Command("Undo", "Take back the last change.", workspace.undo))
    if isinstance(error, FailedStep):
        switch_off = partial(switch_step, workspace, error.place, on=False)
        label = f"Switch off step {error.place + 1}"
        remedies.append(Command(label, "The step keeps its settings.", switch_off))
    if isinstance(error, NeedsGridding) and not after_a_change:
        help = "Add the step that grids them; the Survey panel has its settings."
        remedies.append(Command("Grid the stations", help, workspace.grid_stations))
    if remedies:
        return remedies
    return [
        Command("Open a file…", "Open a survey.", workspace.open_wanted.emit),
        Command(
            "Load an example", "Add a simulated survey.", partial(workspace.add_example, example)
        ),
    ]
