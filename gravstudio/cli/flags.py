"""Command-line flags generated from settings records, and what the commands share."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, wraps
from pathlib import Path
from typing import Any

import click

from gravstudio.core.errors import GravstudioError
from gravstudio.core.prepare.steps import Reduce, Ties
from gravstudio.core.settings import DATA_UNIT, Parameter, Settings, parameters
from gravstudio.core.stations import Stations
from gravstudio.core.units import UNITS, file_unit, quantity_of, size_of
from gravstudio.io.interpret import Imported, import_files
from gravstudio.io.options import ReadOptions
from gravstudio.io.plausibility import ABSOLUTE
from gravstudio.project.document import Dataset, S
from gravstudio.project.study import Study

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

# The data's unit is known only once they are read. Until then a value typed in it is held at this
# scale, which keeps it within the limits of its record.
_HELD = 1e-9

json_flag = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object, and nothing else."
)


def output_flag(help: str, required: bool = True) -> Decorator:
    return click.option(
        "-o", "--output", type=click.Path(path_type=Path), required=required, help=help
    )


def flags(keyword: str, record: type[Settings], without: str = "") -> Decorator:
    """Give a command a flag for each setting of a record, and pass it the record as `keyword`."""
    chosen = [each for each in parameters(record) if each.name not in without.split()]

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(command)
        def run(**given: Any) -> Any:
            typed = {each: given.pop(f"{keyword}_{each.name}") for each in chosen}
            values = {
                each.name: _value(each, text) for each, text in typed.items() if text is not None
            }
            return command(**given, **{keyword: record(**values)})

        decorated: Callable[..., Any] = run
        for each in reversed(chosen):
            decorated = _option(each, f"{keyword}_{each.name}")(decorated)
        return decorated

    return decorate


def _option(parameter: Parameter, destination: str) -> Decorator:
    about, default, flag = (
        parameter.about,
        parameter.default,
        f"--{parameter.name.replace('_', '-')}",
    )
    if isinstance(default, float):
        default = f"{default / _HELD:g}" if about.unit == DATA_UNIT else about.shown(default)
    details = [
        f"in {DATA_UNIT}" if about.unit == DATA_UNIT else about.range_text,
        "default: "
        f"{about.unset.lower() if default is None else default if default != '' else 'none'}",
    ]
    help = f"{about.label}. {about.help} [{'; '.join(filter(None, details))}]"
    if parameter.kind is bool:
        return click.option(f"{flag}/--no-{flag[2:]}", destination, default=None, help=help)
    if parameter.kind is tuple:
        return click.option(
            flag, destination, metavar="A,B,...", help=f"{help} Of: {' '.join(parameter.choices)}."
        )
    if parameter.choices:
        return click.option(
            flag, destination, type=click.Choice(parameter.choices, case_sensitive=False), help=help
        )
    return click.option(flag, destination, type=parameter.kind, help=help)


def _value(parameter: Parameter, typed: Any) -> Any:
    if parameter.kind is tuple:
        return tuple(typed.lower().replace(",", " ").split())
    if parameter.about.unit == DATA_UNIT:
        return typed * _HELD
    return typed * size_of(parameter.about.unit) if parameter.kind is float else typed


def in_unit(settings: S, unit: str) -> S:
    """Settings whose values in the data's unit were typed in `unit`, and are held by `flags`."""
    held = {
        each.name: getattr(settings, each.name)
        for each in parameters(type(settings))
        if each.about.unit == DATA_UNIT and each.name in settings.model_fields_set
    }
    return settings.replace(
        **{name: value * size_of(unit) / _HELD for name, value in held.items() if value is not None}
    )


def reading(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command FILE and the import flags, and pass it the `source` that they make."""

    @wraps(command)
    def run(file: tuple[Path, ...], options: ReadOptions, reduce: bool, **given: Any) -> Any:
        return command(**given, source=Source(file, options, reduce))

    decorated = flags("options", ReadOptions)(run)
    decorated = click.option(
        "--reduce", is_flag=True, help="Turn absolute gravity into a Bouguer anomaly at 2670 kg/m³."
    )(decorated)
    return click.argument("file", nargs=-1, type=click.Path(path_type=Path, readable=False))(
        decorated
    )


def say(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        click.echo(sentence, err=True)


def report(summary: Mapping[str, Any], as_json: bool, lines: Iterable[str]) -> None:
    from gravstudio.project.outputs import strict_json

    say(summary.get("notes", ()))
    click.echo(strict_json(summary) if as_json else "\n".join(lines))


@dataclass(frozen=True)
class Source:
    """The files of a command, and how to take them. Several grids are the components of one."""

    files: tuple[Path, ...]
    options: ReadOptions
    reduce: bool

    @cached_property
    def imported(self) -> Imported:
        """Read on first use. What was assumed is said once the command has succeeded."""
        if not self.files:
            raise GravstudioError("Name the FILE to read.")
        result = import_files(self.files, self.options)
        later(each for each in result.notes if not (self.reduce and each == ABSOLUTE))
        return result

    def dataset(self, *settings: Settings, gridded: bool = False) -> Dataset:
        data = self.imported.data
        dataset = Dataset(self.files[0].stem, data, self.imported.notes)
        dataset = dataset.with_settings(Reduce()) if self.reduce else dataset
        if isinstance(data, Stations) and data.time is not None:
            dataset = dataset.with_settings(Ties())
            later(["Repeated readings were averaged, and a linear drift removed."])
        for each in settings:
            dataset = dataset.with_settings(self._in_si(each))
        if gridded and isinstance(data, Stations):
            later(["The stations were gridded by equivalent sources."])
            dataset = dataset.gridded()
        return dataset

    def study(self, *settings: Settings, gridded: bool = False) -> Study:
        return Study(self.dataset(*settings, gridded=gridded))

    def _in_si(self, settings: Settings) -> Settings:
        data, unit = self.imported.data, self.imported.options.unit
        field = (getattr(settings, "components", None) or [data.main_field])[0]
        return in_unit(settings, unit if unit in UNITS[quantity_of(field)] else file_unit(field))

    def check_output(self, output: Path) -> None:
        if any(output.exists() and each.exists() and output.samefile(each) for each in self.files):
            raise GravstudioError(f"{output} is the input. Give the result another name.")


def later(sentences: Iterable[str]) -> None:
    """Say these after the command, so that one which fails prints nothing but its error."""
    click.get_current_context().meta.setdefault("notes", []).extend(sentences)
