import threading
import time

import pytest

from gravstudio import Cancelled, GravstudioError
from gravstudio.gui.jobs import Job, Jobs
from tests.gui.driver import wait_until


@pytest.fixture
def jobs(qtbot):
    jobs = Jobs()
    yield jobs
    jobs.close()


def endless(progress):
    while True:
        progress(0.5)
        time.sleep(0.002)


def answers_of(jobs, *works, then=lambda: None):
    answers = []
    for work in works:
        jobs.submit("channel", Job("work", work, answers.append, answers.append))
    then()
    wait_until(lambda: not jobs.busy)
    return answers


def test_work_runs_off_the_gui_thread(jobs):
    assert answers_of(jobs, lambda _: threading.current_thread()) != [threading.main_thread()]


def test_only_the_newest_request_is_answered(jobs):
    assert answers_of(jobs, endless, lambda _: "second", lambda _: "third") == ["third"]


def test_a_late_answer_is_dropped(jobs):
    assert answers_of(jobs, lambda _: time.sleep(0.05) or "late", lambda _: "new") == ["new"]


def test_cancel_stops_the_work_and_says_so(jobs):
    (answer,) = answers_of(jobs, endless, then=jobs.cancel)
    assert isinstance(answer, Cancelled)


def test_an_unforeseen_error_is_reported_and_the_job_fails(jobs):
    crashes = []
    jobs.crashed.connect(crashes.append)
    (answer,) = answers_of(jobs, lambda _: 1 / 0)
    assert isinstance(answer, GravstudioError)
    assert isinstance(crashes[0], ZeroDivisionError)
