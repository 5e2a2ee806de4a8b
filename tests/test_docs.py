"""The manual's examples run."""

import re
import shlex
from pathlib import Path

import pytest

from gravstudio.project.lessons import read_lesson

ROOT = Path(__file__).parents[1]


def blocks(page, language):
    found = re.findall(
        rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL
    )
    assert found
    return found


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_python_examples():
    exec("\n".join(blocks("python.md", "python")), {})
    assert Path("voids.nc").exists()


def test_the_command_line_examples(run):
    for line in blocks("command-line.md", "sh")[0].splitlines():
        code, _, error = run(*shlex.split(line)[1:])
        assert code == 0, (line, error)


def test_the_example_lesson():
    Path("a.toml").write_text(blocks("teaching.md", "toml")[0], "utf-8")
    assert read_lesson(Path("a.toml")).dataset(1).scene.height == 5000


def test_links_lead_to_files():
    for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]:
        for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / link).exists(), (page.name, link)
