"""The results of Run outlast later runs, stopped ones included."""

from dataclasses import dataclass

import numpy as np

from gravstudio.project.results import Results, Run


@dataclass
class Model:
    cells: np.ndarray
    finished: bool = True


def run_of(inputs, finished=True):
    return Run(inputs, Model(np.zeros(100), finished))


def results_with(*runs):
    results = Results()
    for run in runs:
        results.keep("dataset", "method", run)
    return results


def test_a_stopped_run_does_not_take_the_place_of_a_finished_one():
    finished = run_of("settings")
    results = results_with(finished, run_of("settings", finished=False))
    assert results.runs_of("dataset", "method") == (finished,)


def test_each_stage_of_a_run_takes_the_place_of_the_one_before():
    stages = [run_of("settings", finished=False), run_of("settings", False), run_of("settings")]
    assert results_with(*stages[:2]).runs_of("dataset", "method") == (stages[1],)
    assert results_with(*stages).runs_of("dataset", "method") == (stages[2],)


def test_many_runs_stay_while_there_is_room():
    runs = tuple(run_of(number) for number in range(20))
    results = results_with(*runs)
    results.make_room(needed=[])
    assert results.runs_of("dataset", "method") == runs


def test_the_oldest_go_for_room_but_never_the_newest_or_a_needed_one():
    runs = [run_of(number) for number in range(5)]
    results = results_with(*runs)
    results.make_room(needed=[runs[0]], budget=800)
    assert results.runs_of("dataset", "method") == (runs[0], runs[3], runs[4])
    results.make_room(needed=[], budget=0)
    assert results.runs_of("dataset", "method") == (runs[4],)
