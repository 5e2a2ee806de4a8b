"""What commands print: results on standard output, and everything else on standard error."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import click

from gravstudio.logs import logging_to_terminal

C = TypeVar("C", bound=click.Command)

# Keys of the store that click shares among a command and its groups.
_WAITING = "gravstudio.waiting"
_VERBOSE = "gravstudio.verbose"


def say(sentences: Iterable[str]) -> None:
    """Print sentences on standard error, as they come."""
    for sentence in sentences:
        click.echo(sentence, err=True)


def say_later(sentences: Iterable[str]) -> None:
    """Keep sentences until the command has succeeded, so that a failure prints only its error."""
    click.get_current_context().meta.setdefault(_WAITING, []).extend(sentences)


def say_what_waited() -> None:
    """Print what `say_later` has kept."""
    say(click.get_current_context().meta.pop(_WAITING, ()))


def report(summary: Mapping[str, Any], as_json: bool, lines: Iterable[str]) -> None:
    """Print a result, and its notes.

    Parameters
    ----------
    summary
        The result as a JSON object, with any notes under ``"notes"``.
    as_json
        Whether to print that object, or the lines.
    lines
        The result for a person.
    """
    from gravstudio.project.summaries import strict_json

    say(summary.get("notes", ()))
    click.echo(strict_json(summary) if as_json else "\n".join(lines))


def add_verbose_flag(command: C) -> C:
    """Give a command ``--verbose``, unless it has it, and return the command."""
    if not any(parameter.name == "verbose" for parameter in command.params):
        flag = click.Option(
            ["--verbose"],
            is_flag=True,
            expose_value=False,
            callback=_start_logging,
            help="Log what is being done, on standard error.",
        )
        command.params.append(flag)
    return command


def _start_logging(context: click.Context, flag: click.Parameter, wanted: bool) -> None:
    if wanted and not context.meta.get(_VERBOSE):
        context.meta[_VERBOSE] = True
        context.find_root().with_resource(logging_to_terminal())
