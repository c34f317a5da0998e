import threading
from contextlib import closing

import numpy as np
import pytest

from islands.compiled import Hook, Longs, Struct, kernel
from islands.compiled.synchronise import fetch_add
from islands.compiled.team import Claim, Team


class Counting(Struct):
    claim: Claim
    visits: Longs
    total: Longs
    failing: int = -1


@kernel
def visit(counting: Counting) -> int:
    if counting.claim.item == counting.failing:
        raise IndexError("this item")
    counting.visits[counting.claim.item] += 1
    fetch_add(counting.total, counting.claim.item)
    return 0


def job(team, items, **keys):
    visits, total = np.zeros(items, np.int64), np.zeros(1, np.int64)
    hooks = [Hook(visit, Counting(claim=claim, visits=visits, total=total, **keys)) for claim in team.claims]
    return hooks, visits, total


@pytest.mark.parametrize("size", [1, 2, 7, 32])
def test_every_item_is_done_once_in_job_after_job(size):
    with closing(Team(size)) as team:
        for items in np.random.default_rng(size).integers(0, 100, 100).tolist():
            hooks, visits, total = job(team, items)
            team.run(hooks, items)
            assert (visits == 1).all() and total[0] == sum(range(items))


def test_the_threads_work_at_the_same_time():
    meeting, met = threading.Barrier(5, timeout=60), set()
    with closing(Team(5)) as team:
        team.each(lambda thread, item: met.add((meeting.wait(), thread)[1]), 5)
    assert met == set(range(5))


@pytest.mark.parametrize("failing", [0, 2, 17])
def test_an_error_on_any_thread_reaches_the_caller_and_the_team_carries_on(failing):
    with closing(Team(4)) as team:
        with pytest.raises(IndexError, match="this item"):
            team.run(job(team, 20, failing=failing)[0], 20)
        with pytest.raises(ZeroDivisionError):
            team.each(lambda _, item: 1 / (item - failing), 20)
        hooks, visits, _ = job(team, 20)
        team.run(hooks, 20)
    assert (visits == 1).all()


def test_closing_during_a_job_lets_it_end_and_later_jobs_need_no_threads():
    team, done = Team(3), []
    team.each(lambda _, item: (team.close(), done.append(item)), 9)
    for thread in team.threads:
        thread.join(60)
    assert sorted(done) == list(range(9))
    assert [thread.is_alive() for thread in team.threads] == [False, False]
    team.each(lambda thread, _: done.append(thread), 3)
    assert done[9:] == [0, 0, 0]
