"""Command-line flags generated from settings records, and what the commands share."""

import json
import math
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from pathlib import Path
from typing import Any

import click

from gravstudio.core.errors import GravstudioError
from gravstudio.core.settings import Parameter, Settings, parameters
from gravstudio.core.units import size_of
from gravstudio.io.interpret import Imported, import_file
from gravstudio.io.options import ReadOptions
from gravstudio.project.document import Dataset
from gravstudio.project.study import Study

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

file_argument = click.argument("file", type=click.Path(path_type=Path, readable=False))
json_flag = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object, and nothing else."
)


def output_flag(help: str, required: bool = True) -> Decorator:
    return click.option(
        "-o", "--output", type=click.Path(path_type=Path), required=required, help=help
    )


def flags(
    keyword: str,
    record: type[Settings],
    only: Iterable[str] | None = None,
    renamed: Mapping[str, str] | None = None,
) -> Decorator:
    """Give a command a flag for each setting of a record, and pass it the record as `keyword`."""
    chosen = [each for each in parameters(record) if only is None or each.name in only]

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
            flag = "--" + (renamed or {}).get(each.name, each.name).replace("_", "-")
            decorated = _option(each, flag, f"{keyword}_{each.name}")(decorated)
        return decorated

    return decorate


def _option(parameter: Parameter, flag: str, destination: str) -> Decorator:
    about, default = parameter.about, parameter.default
    if isinstance(default, float):
        default = about.shown(default)
    details = [about.range_text, f"default: {about.unset.lower() if default is None else default}"]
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
    return typed * size_of(parameter.about.unit) if parameter.kind is float else typed


reading = flags("options", ReadOptions)


def say(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        click.echo(sentence, err=True)


def imported(file: Path, options: ReadOptions) -> Imported:
    """Read a file, and say on standard error what was assumed."""
    result = import_file(file, options)
    say(result.notes)
    return result


def study_of(file: Path, options: ReadOptions, *settings: Settings) -> Study:
    data = imported(file, options).data
    return Study(Dataset(file.stem, data, settings={type(each): each for each in settings}))


def check_output(output: Path, file: Path) -> None:
    if output.exists() and file.exists() and output.samefile(file):
        raise GravstudioError(f"{output} is the input. Give the result another name.")


def print_json(value: Any) -> None:
    """Print strict JSON, in which a number that is not finite is null."""

    def strict(item: Any) -> Any:
        if isinstance(item, Mapping):
            return {key: strict(each) for key, each in item.items()}
        if isinstance(item, list | tuple):
            return [strict(each) for each in item]
        item = item.item() if hasattr(item, "item") else item
        return None if isinstance(item, float) and not math.isfinite(item) else item

    click.echo(json.dumps(strict(value)))
