"""Rules about a list of steps: what each one is given, and where a new one belongs."""

from collections.abc import Sequence

from gravstudio.core.errors import DataError
from gravstudio.core.grid import Grid
from gravstudio.core.notes import Note, warning
from gravstudio.core.prepare.steps import STEPS, Gridding, GroundFromTerrain, Reduce, Resample, Step
from gravstudio.core.profile import Profile
from gravstudio.core.stations import Stations
from gravstudio.core.volume import Volume
from gravstudio.project.notes import ProjectNote

KIND_IN_WORDS: dict[type, str] = {
    Grid: "a grid",
    Stations: "scattered stations",
    Profile: "a profile",
    Volume: "a volume",
}


class MisplacedStep(DataError):
    """A step stands where the data are of a kind that it cannot take.

    Attributes
    ----------
    place
        Of the step in its list, from 0.
    """

    place = 0


def kind_after(kind: type, steps: Sequence[Step]) -> type:
    """Return the class of the data that some steps leave.

    Parameters
    ----------
    kind
        The class of the data that they begin with.
    steps
        In their order. Those that are switched off change nothing.
    """
    for step in steps:
        if step.enabled and step.GIVES is not None:
            kind = step.GIVES
    return kind


def misfit(kind: type, steps: Sequence[Step], place: int) -> MisplacedStep | None:
    """Return the reason why a step cannot work where it stands, if there is one.

    Parameters
    ----------
    kind
        The class of the data before any step.
    steps
        The whole list.
    place
        Of the step in the list, from 0.
    """
    step = steps[place]
    given = kind_after(kind, steps[:place])
    if not step.enabled or given in step.TAKES:
        return None
    wanted = " or ".join(KIND_IN_WORDS[each] for each in step.TAKES)
    error = MisplacedStep(
        f"Step {place + 1}, '{step.TITLE}', needs {wanted}, and is given {KIND_IN_WORDS[given]}. "
        "Move it, or switch it off."
    )
    error.place = place
    return error


def last_place_for(step: type[Step], kind: type, steps: Sequence[Step]) -> int | None:
    """Return the latest place at which a new step would work, or None if there is none.

    Parameters
    ----------
    step
        The class of the new step.
    kind
        The class of the data before any step.
    steps
        The list so far.
    """
    for place in reversed(range(len(steps) + 1)):
        given = kind_after(kind, steps[:place])
        # A step that changes the kind must not pull the ground from under a later one that does.
        changed_later = step.GIVES is not None and kind_after(given, steps[place:]) is not given
        lacks_ground = step is Reduce and _lose_the_elevations(steps[:place])
        if given in step.TAKES and not changed_later and not lacks_ground:
            return place
    return None


def _lose_the_elevations(steps: Sequence[Step]) -> bool:
    """Tell whether some steps move the data to new nodes, and do not then give them a ground."""
    for step in reversed(steps):
        if step.enabled and isinstance(step, GroundFromTerrain):
            return False
        if step.enabled and isinstance(step, Gridding | Resample):
            return True
    return False


def usual_place_for(step: type[Step], steps: Sequence[Step]) -> int:
    """Return the place that keeps a new step in the customary order of `STEPS`.

    Parameters
    ----------
    step
        The class of the new step.
    steps
        The list so far.
    """
    customarily_later = STEPS[STEPS.index(step) + 1 :] if step in STEPS else ()
    for place, other in enumerate(steps):
        if type(other) in customarily_later:
            return place
    return len(steps)


def repeated_corrections(steps: Sequence[Step]) -> list[Note]:
    """Warn of each correction to gravity that more than one step makes.

    Parameters
    ----------
    steps
        The whole list.
    """
    reductions = [step for step in steps if isinstance(step, Reduce) and step.enabled]
    times_made = {
        "normal gravity": sum(step.normal for step in reductions),
        "the free-air correction": sum(step.free_air for step in reductions),
        "the Bouguer slab": sum(step.density is not None for step in reductions),
    }
    repeated = [correction for correction, times in times_made.items() if times > 1]
    if not repeated:
        return []
    text = f"More than one Reduce step applies {' and '.join(repeated)}. Once is enough."
    return [warning(ProjectNote.CORRECTED_TWICE, text)]
