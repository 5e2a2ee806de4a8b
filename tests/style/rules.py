"""Rules of style that ruff has no check for.

python -m tests.style.rules [PATH ...]   lists what breaks them, and the parallel assignments
"""

import ast
import re
import sys
from pathlib import Path

SOURCE = Path(__file__).parents[2] / "gravstudio"
# In these packages every public function lists its parameters.
NUMERICAL = ("core", "io", "project")
SEQUENCES = (ast.List, ast.Tuple, ast.JoinedStr, ast.ListComp)


def modules(*paths):
    for path in paths or [SOURCE]:
        for file in [path] if path.is_file() else sorted(path.rglob("*.py")):
            yield file, ast.parse(file.read_text(encoding="utf-8"))


def _is_sequence(node):
    return isinstance(node, SEQUENCES) or (
        isinstance(node, ast.Constant) and isinstance(node.value, str | bytes)
    )


def _is_plainly_a_count(node):
    """A number, a length, a name that says so, or arithmetic on those."""
    if isinstance(node, ast.Constant):
        return type(node.value) is int
    if isinstance(node, ast.Call):
        return ast.unparse(node.func) in ("len", "max", "min")
    if isinstance(node, ast.BinOp):
        return _is_plainly_a_count(node.left) or _is_plainly_a_count(node.right)
    counts = r"count|columns|rows|layers|chains|length|width|size|shape|ndim"
    return isinstance(node, ast.Name | ast.Attribute | ast.Subscript) and bool(
        re.search(counts, ast.unparse(node), re.IGNORECASE)
    )


def sequences_times_a_test(tree):
    """Such as `[band] * (page == "Spectrum")`, which an `if` says better."""
    for node in ast.walk(tree):
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
            for sequence, factor in ((node.left, node.right), (node.right, node.left)):
                if _is_sequence(sequence) and not _is_plainly_a_count(factor):
                    yield node


def parallel_assignments(tree):
    """Such as `a, b = f(), g()`. Unpacking one value, as in `rows, columns = shape`, is none."""
    for node in ast.walk(tree):
        if not isinstance(node, ast.Assign):
            continue
        if isinstance(node.targets[0], ast.Tuple) and isinstance(node.value, ast.Tuple):
            yield node


def untyped_errors(tree):
    """Errors that are made as the base class, and so can be told apart only by their words."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "GravstudioError":
            yield node


def _public_functions(tree):
    for node in tree.body:
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
            yield from _public_functions(node)
        elif isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
            yield node


def unlisted_parameters(tree):
    """Public functions whose docstring leaves out a parameter."""
    for function in _public_functions(tree):
        decorators = {ast.unparse(each) for each in function.decorator_list}
        if decorators & {"overload", "override"}:
            continue
        names = {each.arg for each in ast.walk(function.args) if isinstance(each, ast.arg)}
        _, _, section = (ast.get_docstring(function) or "").partition("Parameters\n----------\n")
        headings = [line.split(":")[0] for line in section.splitlines() if line[:1].strip()]
        if names - {"self", "cls"} - set(re.findall(r"\w+", " ".join(headings))):
            yield function


def breaches(rule, *paths):
    """Each place that breaks a rule, as `file:line`."""
    places = []
    for file, tree in modules(*paths):
        package = file.resolve().relative_to(SOURCE.resolve()).parts[0]
        if rule is not unlisted_parameters or package in NUMERICAL:
            places += [f"{file}:{node.lineno}" for node in rule(tree)]
    return places


if __name__ == "__main__":
    for rule in (sequences_times_a_test, untyped_errors, unlisted_parameters, parallel_assignments):
        for place in breaches(rule, *map(Path, sys.argv[1:])):
            print(f"{place}: {rule.__name__.replace('_', ' ')}")
