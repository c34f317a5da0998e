"""A result's cost is the cost of its tour, whatever a checkpoint says."""

import threading

import numpy as np
import pytest

import islands
from islands.running.storage.saved_run import read_run

LOCAL = {"backend": "local", "workers": 2}


def disorder(order):
    return int(np.abs(order * 7 % len(order) - np.arange(len(order))).sum())


CHANGED = {
    "higher": lambda order: 1000 + disorder(order),
    "cheaper": lambda order: disorder(order) - 1000,
    "opposite": lambda order: -disorder(order),
}


@pytest.mark.parametrize("epochs", [3, 9])
@pytest.mark.parametrize("same_command", [False, True])
@pytest.mark.parametrize("name", CHANGED)
def test_a_changed_objective_scores_the_stored_sequences_again(name, same_command, epochs, tmp_path):
    first = islands.solve(
        islands.Problem.from_objective(disorder, 30), epochs=3, seed=1, out=tmp_path, **LOCAL
    )
    changed = CHANGED[name]
    with pytest.warns(RuntimeWarning, match="no longer gives the stored costs"):
        if same_command:
            problem = islands.Problem.from_objective(changed, 30)
            result = islands.solve(problem, epochs=epochs, out=tmp_path, resume=True, **LOCAL)
        else:
            result = islands.resume(tmp_path, objective=changed, epochs=epochs)
    assert result.cost == changed(result.order) <= changed(first.order)
    if epochs == 3:
        assert {island["best"] for island in result.islands} == {None}
    else:
        costs = list(map(changed, read_run(tmp_path).population()))
        assert (
            result.cost
            == min(costs)
            == min(island["best"] for island in result.islands)
            < changed(first.order)
        )


def test_a_change_that_spares_the_best_sequence_is_noticed_too(tmp_path):
    first = islands.solve(
        islands.Problem.from_objective(disorder, 30), epochs=1, seed=1, out=tmp_path, **LOCAL
    )

    def changed(order):
        return first.cost if order.tolist() == first.tour else 1000 + disorder(order)

    with pytest.warns(RuntimeWarning, match="the objective has changed"):
        result = islands.resume(tmp_path, objective=changed, epochs=2)
    means = np.mean(
        np.reshape(list(map(changed, read_run(tmp_path).population())), (len(result.islands), -1)), axis=1
    )
    assert [island["mean"] for island in result.islands] == pytest.approx(means)


FINED = """
def cost(order):
    misplaced = sum(abs(job - place) for place, job in enumerate(order))
    return misplaced + FINE * (order[0] < 5)
"""


@pytest.mark.parametrize("restarts", ["true", "false"])
def test_a_converged_run_goes_on_once_a_fine_that_it_did_not_pay_is_gone(cli_process, tmp_path, restarts):
    (tmp_path / "job.yaml").write_text(
        f"problem: {{objective: 'fined:cost', size: 12}}\nseed: 1\nrestarts: {{enabled: {restarts}}}\n"
        "runtime: {backend: local, workers: 1}"
    )
    (tmp_path / "fined.py").write_text(f"from rates import FINE\n{FINED}")
    (tmp_path / "rates.py").write_text("FINE = 1000")
    command = "run", "job.yaml", "--out", "run", "--resume", "--json"
    first, same = cli_process(*command), cli_process(*command)
    assert (
        first.json["cost"] == 10
        and same.json["epochs"] == first.json["epochs"]
        and "warning" not in same.stderr
    )
    (tmp_path / "rates.py").write_text("FINE = 0")
    again = cli_process(*command)
    assert (again.json["cost"], again.json["stop_reason"]) == (0, "converged") and "rates.py" in again.stderr


@pytest.mark.parametrize("restarts", [True, False])
def test_tours_that_were_bred_for_the_old_objective_do_not_have_the_last_word(tmp_path, restarts):
    problem = islands.Problem.from_objective(disorder, 12)
    first = islands.solve(problem, seed=1, out=tmp_path, restarts={"enabled": restarts}, **LOCAL)
    with pytest.warns(RuntimeWarning, match="the search goes on"):
        again = islands.resume(tmp_path, objective=CHANGED["higher"])
    assert again.stop_reason == "converged" and again.history[-1]["round"] == first.history[-1]["round"] + 1


def test_a_weight_that_a_script_sets_is_noticed_but_a_count_of_calls_is_not(tmp_path, recwarn):
    settings = {"FINE": 1000, "calls": []}
    exec(FINED.replace("    return", "    calls.append(1)\n    return"), settings)
    problem = islands.Problem.from_objective(settings["cost"], 12)
    first, same = (islands.solve(problem, seed=1, out=tmp_path, resume=True, **LOCAL) for _ in range(2))
    assert (first.cost, first.epochs) == (10, same.epochs) and not recwarn
    settings["FINE"] = 0
    assert islands.resume(tmp_path, objective=settings["cost"]).cost == 0
    assert "the objective has changed" in str(recwarn.pop().message)


@pytest.mark.parametrize("resume", [False, True])
def test_an_objective_that_hangs_on_a_given_tour_keeps_the_limit(tmp_path, resume):
    if resume:
        islands.solve(islands.Problem.from_objective(disorder, 12), epochs=1, out=tmp_path, **LOCAL)
    released = threading.Event()
    hung = islands.Problem.from_objective(lambda order: released.wait(60), 12)
    with pytest.raises(islands.RunError, match="objective"):
        if resume:
            islands.resume(tmp_path, objective=hung.objective.code.function, time_limit=0.5)
        else:
            islands.solve(hung, initial_tour=range(12), time_limit=0.2, **LOCAL)
    released.set()


def test_a_proof_is_made_again(tmp_path):
    first = islands.solve(islands.Problem.from_objective(disorder, 5), out=tmp_path)
    again = islands.resume(tmp_path, objective=disorder)
    assert (again.tour, again.epochs, again.stop_reason) == (first.tour, 1, "optimal")
    changed = islands.resume(tmp_path, objective=lambda order: -disorder(order))
    assert (changed.cost, changed.stop_reason) == (-12, "optimal")


@pytest.mark.parametrize(
    "scale", [lambda cost: 2**60 + 1 + 4096 * cost, lambda cost: (cost + np.pi) * 1e-300]
)
def test_a_cost_that_no_score_can_hold_is_still_exact(scale):
    problem = islands.Problem.from_objective(lambda order: scale(disorder(order)), 12)
    result = islands.solve(problem, epochs=2, seed=1, **LOCAL)
    assert result.cost == problem.cost(result.order)
