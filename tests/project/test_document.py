import numpy as np

from gravstudio import ImagingSettings, TensorSettings
from gravstudio.project.document import Project
from gravstudio.project.examples import example, examples
from gravstudio.project.history import History
from gravstudio.project.results import Results
from gravstudio.project.study import Study


def test_a_gesture_is_undone_as_one_step_and_redone_to_its_end():
    start = Project().added(example("bunker"))
    history = History(start)
    for order in (3, 4, 5):
        history.edit(
            "order",
            history.project.updated(start.current.changed(ImagingSettings, order=order)),
            "drag",
        )
    history.undo()
    assert (history.project, history.undo_label) == (start, None)
    history.redo()
    assert history.project.current.get(ImagingSettings).order == 5


def test_an_edit_after_undo_ends_what_could_be_redone():
    history = History(Project())
    history.edit("add", history.project.added(example("bunker")))
    history.undo()
    history.edit("add another", history.project.added(example("model-1")))
    assert history.redo_label is None


def test_names_stay_distinct_and_removal_selects_a_neighbour():
    project = Project().added(example("bunker")).added(example("bunker"))
    assert [each.name for each in project.datasets] == ["Bunker", "Bunker (2)"]
    assert project.removed(project.selected).current.name == "Bunker"


def test_a_result_is_reused_until_one_of_its_own_inputs_changes():
    results, dataset = Results(), example("bunker")
    tensor = Study(dataset, results).tensor()
    assert Study(dataset.changed(ImagingSettings, order=4), results).tensor() is tensor
    assert Study(dataset.changed(TensorSettings, continuation=1), results).tensor().height == 2


def test_the_cache_drops_the_oldest_when_over_its_budget():
    results, made = Results(budget=4000), []
    for key in (*range(7), 6, 0):
        results.get(key, lambda key=key: made.append(key) or np.zeros(100))
    assert made == [*range(7), 0]


def test_every_example_has_an_anomaly_to_see():
    for name in examples():
        assert np.ptp(Study(example(name)).data()["gz"]) > 0
