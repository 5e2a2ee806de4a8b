import pytest
from PySide6.QtWidgets import QApplication

from gravstudio import GravstudioError
from gravstudio.project import mystery
from gravstudio.project.lessons import read_lesson, shipped_lessons
from gravstudio.project.views import Mystery


@pytest.mark.parametrize("number", range(1, len(shipped_lessons()) + 1))
def test_every_step_of_a_lesson_plays(app, number):
    app.menu("Lessons", f"{number} ")
    dock = app.window.lessons
    for step in dock.lesson.step:
        app.settle()
        assert (dock.heading.text(), app.panel.NAME, app.panel.error) == (
            step.title,
            step.panel,
            None,
        )
        assert app.page.charts
        assert not app.page.waiting
        assert step.page in ("", app.panel.page_title)
        assert dock.text.toPlainText().count("\ufffc") == len(step.equations)
        dock.next.click()


def test_a_fault_in_a_lesson_is_named(tmp_path):
    (tmp_path / "a.toml").write_text(
        'title = "A"\n[[step]]\ntitle = "B"\nexample = "bunker"\nset.scene = { hieght = 2 }\n'
    )
    with pytest.raises(GravstudioError, match="hieght"):
        read_lesson(tmp_path / "a.toml")


def test_a_mystery_is_hidden_until_it_is_revealed(app):
    app.menu("Lessons", "New mystery")
    app.settle()
    assert not app.workspace.dataset.scene.bodies
    hidden = set(app.facts)
    app.press("Reveal and score")
    assert app.get(Mystery).revealed
    assert set(app.facts) > hidden


def test_the_truth_scores_full_marks_and_an_empty_model_none():
    assert min(mystery.score(mystery.hidden_scene(4), 4).values()) > 0.95
    assert max(mystery.score(mystery.EMPTY, 4).values()) < 0.05


def test_presentation_mode_enlarges_the_type(app):
    usual = QApplication.font().pointSizeF()
    app.menu("View", "Presentation")
    app.settle()
    assert app.panel.font().pointSizeF() > 1.3 * usual
    app.menu("View", "Presentation")
    app.settle()
    assert app.panel.font().pointSizeF() == usual
