"""What programs can rely on, as one line for each promise.

python -m tests.released.surface > tests/released/RELEASE/surface.txt   pins a release
"""

import contextlib
import dataclasses
import inspect
import io
import json
import shlex
import tempfile
import typing
from importlib import import_module

import click
import pydantic

import gravstudio as gs
from gravstudio.cli import commands, main
from gravstudio.core.settings import parameters

PACKAGES = ("gravstudio", "gravstudio.core", "gravstudio.io")
# These print every kind of JSON object. They run in order, in an empty folder.
JSON_COMMANDS = (
    "info void.nc --json",
    "info line.csv --json",
    "fit-clutter void.nc --model delta --json",
    "tunnel line.csv --depth 2 --json",
    "false-alarms --lines 1000 --json",
    "locate void.nc --json",
    "voids void.nc --chains 2 --draws 100 --json",
)
_POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
_VARIADIC = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
# How far the results of functions are followed into the objects that they hold.
_RESULT_DEPTH = 2


def python_promises():
    for package in PACKAGES:
        module = import_module(package)
        for name in module.__all__:
            if hasattr(module, name):
                yield f"{package} has {name}"
    for name in gs.__all__:
        member = getattr(gs, name, None)
        if inspect.isclass(member):
            yield from _class_promises(name, member)
        elif member is not None:
            yield from _call_promises(name, member)
            for result in _own_classes(_hints(member).get("return")):
                yield from _result_promises(f"{name}()", result, _RESULT_DEPTH)


def _call_promises(name, function):
    required = []
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in _VARIADIC:
            yield f"{name} takes {each.kind.description} arguments"
            continue
        yield f"{name} takes {each.name}"
        if each.kind in _POSITIONAL:
            yield f"{name} takes {each.name} in place {place}"
        if each.default is inspect.Parameter.empty:
            required.append(each.name)
        elif not callable(each.default):
            yield f"{name} has {each.name}={each.default!r} by default"
    yield f"{name} needs only ({', '.join(required)})"


def _class_promises(name, kind):
    if issubclass(kind, BaseException):
        yield f"{name} is an exception"
        return
    if issubclass(kind, pydantic.BaseModel):
        yield from _record_promises(name, kind)
    elif dataclasses.is_dataclass(kind):
        yield from _call_promises(name, kind)
    for attribute in _attributes(kind):
        yield f"{name} has .{attribute}"
        if inspect.isroutine(member := getattr(kind, attribute, None)):
            yield from _call_promises(f"{name}.{attribute}", member)


def _record_promises(name, record):
    required = []
    for field_name, field in record.model_fields.items():
        yield f"{name} takes {field_name}"
        if field.is_required():
            required.append(field_name)
        elif not isinstance(field.default, pydantic.BaseModel) and not field.default_factory:
            yield f"{name} has {field_name}={field.default!r} by default"
    yield f"{name} needs only ({', '.join(required)})"
    for parameter in parameters(record):
        for choice in parameter.choices:
            yield f"{name} accepts {parameter.name}={choice!r}"


def _attributes(kind):
    """The public fields, properties and methods that gravstudio gives a class."""
    names = set(getattr(kind, "model_fields", ()))
    if dataclasses.is_dataclass(kind):
        names.update(field.name for field in dataclasses.fields(kind))
    for base in kind.__mro__:
        if base.__module__.startswith("gravstudio"):
            names.update(vars(base))
    return sorted(name for name in names if not name.startswith(("_", "model_")))


def _result_promises(path, kind, depth):
    if kind.__name__ in gs.__all__:
        yield f"{path} can be a {kind.__name__}"
        return
    hints = _hints(kind)
    for attribute in _attributes(kind):
        yield f"{path} has .{attribute}"
        if depth > 1:
            for inner in _own_classes(hints.get(attribute)):
                yield from _result_promises(f"{path}.{attribute}", inner, depth - 1)


def _hints(member):
    return typing.get_type_hints(member, localns={"xr": import_module("xarray")})


def _own_classes(hint):
    """The classes of gravstudio's that a type annotation mentions."""
    if inspect.isclass(hint) and hint.__module__.startswith("gravstudio"):
        return [hint]
    return [kind for argument in typing.get_args(hint) for kind in _own_classes(argument)]


def command_promises():
    context = click.Context(commands)
    for name in commands.list_commands(context):
        command = commands.get_command(context, name)
        yield f"gravstudio {name}"
        required = [each.opts[-1] for each in command.params if each.required]
        yield f"gravstudio {name} needs only ({', '.join(required)})"
        for parameter in command.params:
            for flag in (*parameter.opts, *parameter.secondary_opts):
                yield f"gravstudio {name} {flag} takes {_what_follows(parameter)}"
                for choice in getattr(parameter.type, "choices", ()):
                    yield f"gravstudio {name} {flag} {choice}"


def _what_follows(parameter):
    if getattr(parameter, "is_flag", False):
        return "nothing"
    return "any number" if parameter.nargs < 0 else str(parameter.nargs)


def json_promises():
    """Runs commands, so it needs an empty folder to work in."""
    void = gs.Prism(length=6, width=4, top=2, bottom=5, density=-1800)
    scene = gs.Scene(bodies=[void], width=24, length=24, spacing=1.5, height=1, noise=2e-9)
    gs.write("void.nc", gs.simulate(scene).observed)
    gs.write("line.csv", gs.simulate_line(gs.TunnelTrial(radius=0.8, spacing=0.5)))
    for line in JSON_COMMANDS:
        printed = io.StringIO()
        with contextlib.redirect_stdout(printed), contextlib.suppress(SystemExit):
            main(shlex.split(line))
        for path in _key_paths(json.loads(printed.getvalue())):
            yield f"gravstudio {line.split()[0]} --json gives {path}"


def _key_paths(value, path=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from _key_paths(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from _key_paths(inner, f"{path}[]")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        promises = [*python_promises(), *command_promises(), *json_promises()]
    print(*dict.fromkeys(promises), sep="\n")
