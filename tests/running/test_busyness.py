import time

import islands


def test_workers_that_have_no_island_or_only_wait_are_not_busy():
    seen = []
    problem = islands.Problem.from_objective(lambda order: time.sleep(0.002) or int(order @ order[::-1]), 30)
    island = {"crossover": "ox", "population": 4, "local_search": "none"}
    islands.solve(problem, islands=[island], epochs=3, workers=8, backend="local", callback=seen.append)
    assert [progress.workers for progress in seen] == [8, 8, 8]
    assert all(0 <= progress.busy <= 1 / 8 for progress in seen)
    assert any(progress.busy > 0 for progress in seen)
