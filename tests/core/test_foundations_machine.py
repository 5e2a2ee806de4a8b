import os
import time
from types import SimpleNamespace

import psutil
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from gravstudio import Cancelled, LimitError
from gravstudio.core.machine import (
    WORKERS,
    for_each,
    one_thread_for_algebra,
    require_memory,
    return_freed_memory,
)
from gravstudio.core.progress import part


def test_a_stages_progress_spans_its_part_of_the_whole():
    fractions = []
    stage = part(fractions.append, 0.2, 0.6)
    for fraction in (0, 0.25, 1):
        stage(fraction)
    assert fractions == pytest.approx([0.2, 0.3, 0.6])


@pytest.mark.parametrize(
    ("items", "expected"),
    [([], []), ([7], [1]), ([7, 8], [0.5, 1]), ([1, 2, 3, 4], [0.25, 0.5, 0.75, 1])],
)
def test_every_item_is_worked_on_once_and_counted(items, expected):
    done = []
    fractions = []
    for_each(done.append, items, fractions.append)
    assert sorted(done) == items
    assert fractions == expected


def test_cancelling_drops_the_items_that_have_not_started():
    done = []

    def work(item):
        time.sleep(0.005)
        done.append(item)

    def cancel(fraction):
        raise Cancelled

    with pytest.raises(Cancelled):
        for_each(work, range(1000), cancel)
    assert len(done) < 1000


def test_there_are_no_more_workers_than_processors():
    assert 1 <= WORKERS <= min(os.cpu_count(), 8)


def test_work_is_refused_only_if_it_is_large_and_exceeds_the_free_memory(monkeypatch):
    memory = SimpleNamespace(available=2.5e9)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: memory)
    require_memory(2.5e9, task="Work", remedy="Do less.")
    with pytest.raises(LimitError) as refusal:
        require_memory(2.6e9, task="Work", remedy="Do less.")
    assert str(refusal.value) == "Work needs about 2.6 GB of memory and 2.5 GB is free. Do less."
    memory.available = 0
    require_memory(9e7, task="Work", remedy="Do less.")
    with pytest.raises(LimitError):
        require_memory(1e8, task="Work", remedy="Do less.")
    return_freed_memory()


def test_algebra_stays_on_one_thread_until_the_last_caller_leaves():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    with one_thread_for_algebra:  # loads the libraries, so that the limit below reaches them all
        pass
    with threadpool_limits(2, user_api="blas"):
        before = threads()
        with one_thread_for_algebra:
            with one_thread_for_algebra:
                assert threads() == {1}
            assert threads() == {1}
        assert threads() == before
