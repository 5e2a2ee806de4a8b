"""The command line: thin commands over `project`, `io` and `figures`."""

import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

import click

# Each command's module and summary. A module is imported only to run it, which keeps --help quick.
_COMMANDS = {
    "open": ("window", "Open the window. This is the default: gravstudio [FILE]."),
    "info": ("files", "Say what a file holds."),
    "tensor": ("methods", "Derive the gravity vector and tensor from a grid."),
    "image": ("methods", "Image density in 3D from a grid."),
    "convert": ("files", "Write a file in another format; stations are gridded."),
    "clutter": ("clutter", "Simulate the field of random ground."),
    "fit-clutter": ("clutter", "Fit clutter models and noise to a survey."),
    "tunnel": ("tunnels", "Scan a profile for tunnels."),
    "false-alarms": ("tunnels", "Give the chance that clutter passes for a tunnel."),
    "locate": ("sources", "Find and weigh compact sources."),
    "voids": ("sources", "Sample the cuboid voids that explain a survey."),
    "run": ("reports", "Write a saved project's results and figures."),
    "demo": ("reports", "Write every panel's example as figures, data and a project."),
    "gallery": ("reports", "Reproduce the five papers' figures and tables."),
    "screenshot": ("window", "Save a picture of the window."),
    "render-solid": ("window", ""),
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for name, (_, summary) in _COMMANDS.items() if summary]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = import_module(f"{__name__}.{_COMMANDS[cmd_name][0]}")
        return getattr(module, f"{cmd_name.replace('-', '_')}_command")

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, _COMMANDS[name][1]) for name in self.list_commands(ctx)])

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        first = args[0] if args else "."
        is_file = bool(set(first) & set("./\\")) or Path(first).exists()
        is_option = first.startswith("-") and first not in ("-h", "--help", "--version")
        if first not in _COMMANDS and (is_file or is_option):
            args = ["open", *args]
        return super().parse_args(ctx, args)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="gravstudio")
def commands() -> None:
    """Gravity gradiometry. With no command, or with only a FILE, the window opens.

    Lengths are in metres and densities in kg/m³.
    """


@commands.result_callback()
def _say_notes(code: int | None) -> int | None:
    for note in click.get_current_context().meta.get("notes", ()):
        click.echo(note, err=True)
    return code


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command. What the user can put right is one line on standard error, and exit code 2."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        sys.exit(commands.main(arguments, prog_name="gravstudio", standalone_mode=False) or 0)
    except click.Abort:
        sys.exit(130)
    except click.ClickException as error:
        message = error.format_message()
    except Exception as error:
        from gravstudio.core.errors import GravstudioError

        if not isinstance(error, GravstudioError):
            raise
        message = str(error)
    click.echo(f"gravstudio: {' '.join(message.split())}", err=True)
    sys.exit(2)
