"""What a person can say about a file, to complete or to overrule what it says itself."""

from typing import Annotated, Literal

from gravstudio.core.settings import About, Settings
from gravstudio.core.units import Component

_COLUMN = "A table's column, by name or by number from 1."


class ReadOptions(Settings):
    """How to take a file. What is left as None comes from the file, or is assumed and said."""

    field: Annotated[
        Component | None, About("Field", "Which field the values are; gz unless the file says.")
    ] = None
    unit: Annotated[
        str | None,
        About("Unit", "Of the values: mGal, uGal, um/s2, m/s2, ng, E or 1/s2, among others."),
    ] = None
    height: Annotated[float | None, About("Sensor height", "Above the ground.", "m", (0, 1e6))] = (
        None
    )
    x: Annotated[str | None, About("East or distance", _COLUMN)] = None
    y: Annotated[str | None, About("North", f"{_COLUMN} With 'none', the table is a profile.")] = (
        None
    )
    value: Annotated[
        str | None, About("Values", "The column, band or variable, by name or by number from 1.")
    ] = None
    error: Annotated[
        str | None, About("Errors", f"{_COLUMN} Standard deviations, in the values' unit.")
    ] = None
    coordinates: Annotated[
        Literal["m", "km", "ft", "degrees"] | None,
        About("Coordinates in", "The unit of the positions. Degrees are projected to metres."),
    ] = None
    decimal: Annotated[
        Literal["point", "comma"] | None,
        About("Decimal mark", "Needed only for a table in which 1,234 could be either."),
    ] = None
