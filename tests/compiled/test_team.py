import threading
import time
from contextlib import closing

import numpy as np
import pytest

from islands.compiled.halt import Halt, Halted
from islands.compiled.team import Spares, Team


@pytest.mark.parametrize("size", [1, 2, 7, 32])
def test_every_item_is_done_once_in_job_after_job(size):
    with closing(Team(size, Halt())) as team:
        for items in np.random.default_rng(size).integers(0, 100, 100).tolist():
            visits = []
            assert team.each(lambda item, visits=visits: visits.append(item) or -item, items) == list(
                range(0, -items, -1)
            )
            assert sorted(visits) == list(range(items))


def test_the_threads_work_at_the_same_time_with_scratch_of_their_own():
    meeting, spares = threading.Barrier(5, timeout=60), Spares(object)

    def meet(_):
        with spares.borrowed() as scratch:
            meeting.wait()
            return scratch

    with closing(Team(5, Halt())) as team:
        assert len(set(team.each(meet, 5))) == len(set(team.each(meet, 20))) == 5


@pytest.mark.parametrize("failing", [0, 2, 3])
def test_an_error_on_any_thread_halts_the_others_and_reaches_the_caller(failing):
    halt = Halt()

    def work(item):
        if item == failing:
            raise IndexError("this item")
        while not halt.requested:
            time.sleep(0.001)
        raise Halted

    with closing(Team(4, halt)) as team:
        with pytest.raises(IndexError, match="this item"):
            team.each(work, 20)
        assert team.each(str, 3) == ["0", "1", "2"]


def test_closing_during_a_job_lets_it_end_and_later_jobs_need_no_threads():
    team = Team(3, Halt())
    assert team.each(lambda item: team.close() or item, 9) == list(range(9))
    for thread in team.threads:
        thread.join(60)
    assert [thread.is_alive() for thread in team.threads] == [False, False]
    assert team.each(lambda _: threading.current_thread(), 3) == [threading.current_thread()] * 3
