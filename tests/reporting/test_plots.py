from dataclasses import replace

import matplotlib
import numpy as np
import pandas
import pytest
from matplotlib.figure import Figure
from scipy.spatial.distance import cdist

import islands
from islands.objectives.sequences.flow_shop import FlowShop
from islands.problem.constraints import Constraints
from islands.reporting.layout import lay_out
from islands.reporting.maps import BANDS, band_of, edge_shares
from islands.reporting.plots import plot_result

POINTS = np.random.default_rng(1).random((40, 2))


def segments(ax):
    return ax.lines[0].get_xydata().reshape(-1, 3, 2)[:, :2]


def test_a_result_draws_its_tour_and_its_history_on_the_callers_axes():
    settings = dict(matplotlib.rcParams.copy())
    result = islands.solve(islands.Problem.from_points(POINTS), seed=1, epochs=3)
    left, right = Figure().subplots(1, 2)
    assert result.plot(left) is left
    assert np.linalg.norm(np.diff(segments(left), axis=1), axis=2).sum() == pytest.approx(result.cost)
    result.plot(right, kind="progress")
    assert right.lines[0].get_ydata().tolist() == pandas.DataFrame(result.history)["best"].tolist()
    assert all(matplotlib.rcParams[key] == settings[key] for key in settings if key != "backend")
    with pytest.raises(islands.InputError, match="kind"):
        result.plot(left, kind="pie")


def test_a_path_is_not_closed():
    problem = replace(islands.Problem.from_points(POINTS), constraints=Constraints(open=True))
    assert len(segments(plot_result(problem, np.arange(40), [], Figure().subplots()))) == 39


def test_a_round_across_the_date_line_stays_in_one_piece():
    problem = islands.Problem.from_points([[-17, 178], [-14, -172], [-21, -175]], "haversine")
    assert lay_out(problem).xy[:, 0].tolist() == [178, 188, 185]


def test_a_matrix_of_distances_is_laid_out_as_its_points():
    distances = cdist(POINTS, POINTS)
    xy = lay_out(islands.Problem.from_matrix(distances)).xy
    assert np.corrcoef(cdist(xy, xy).ravel(), distances.ravel())[0, 1] > 0.999


def test_a_timetable_has_a_row_for_each_stop_and_for_the_return():
    problem = islands.Problem.from_matrix([[0, 2, 9], [9, 0, 3], [4, 9, 0]], ids=["a", "b", "c"])
    ax = islands.solve(problem, earliest={"b": 5}).plot(kind="timetable")
    assert [label.get_text() for label in ax.get_yticklabels()] == ["a", "b", "c", "a"]
    assert ax.lines[0].get_xdata()[1::3].tolist() == [2, 8, 12]  # the arrivals


def test_the_bars_of_a_gantt_chart_are_the_operations():
    problem = islands.Problem("shop", range(2), objective=FlowShop([[3, 1], [2, 4]]))
    ax = plot_result(problem, [1, 0], [], Figure().subplots())
    boxes = [path.get_extents() for path in ax.collections[0].get_paths()]
    bars = {(round((box.y0 + box.y1) / 2), box.x0, box.x1) for box in boxes}
    assert bars == {(0, 0, 2), (0, 2, 5), (1, 2, 6), (1, 6, 7)}


def test_edges_are_counted_in_both_directions_unless_the_problem_is_directed():
    tours = [np.array([0, 1, 2, 3]), np.array([3, 2, 1, 0]), np.array([0, 2, 1, 3]), np.array([1, 2, 3, 0])]
    tails, heads, shares = edge_shares(islands.Problem.from_points(POINTS[:4]), tours)
    expected = {(0, 1): 0.75, (0, 2): 0.25, (0, 3): 1, (1, 2): 1, (1, 3): 0.25, (2, 3): 0.75}
    assert dict(zip(zip(tails, heads, strict=True), shares, strict=True)) == expected
    assert edge_shares(islands.Problem.from_matrix(POINTS[:8].reshape(4, 4)), tours)[2].max() == 0.75
    labels = [BANDS[band].label for band in band_of(np.array([1, 0.99, 0.8, 0.2, 0.19]))]
    assert labels == [BANDS[index].label for index in (0, 1, 2, 2, 3)]
