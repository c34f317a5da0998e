"""Parquet files, points that are too many to hold, and tours as arrays."""

import numpy as np
import pandas as pd
import pytest

import islands
from islands.formats.tours import read_tour
from islands.problem import mapped

POINTS = np.random.default_rng(1).random((3000, 2)) * 1000


@pytest.fixture
def lower_limit(monkeypatch):
    """The points are then a very large problem, in several bands."""
    for module in ("problem.limits", "problem.problem", "formats.npy"):
        monkeypatch.setattr(f"islands.{module}.MAX_LISTED_CITIES", 2500)
    for module in ("formats.npy", "formats.parquet"):
        monkeypatch.setattr(f"islands.{module}.ROWS_AT_A_TIME", 700)
    monkeypatch.setattr(mapped, "_ROWS_IN_MEMORY", 400)
    monkeypatch.setattr("islands.problem.problem._LEGS_AT_A_TIME", 1000)


def saved(tmp_path, **columns):
    pd.DataFrame(columns).to_parquet(path := tmp_path / "places.parquet", row_group_size=900)
    return path


def test_a_parquet_file_reads_as_its_table_does(tmp_path):
    frame = pd.read_csv("examples/opening_hours.csv").iloc[::-1]
    frame.to_parquet(tmp_path / "a.parquet")
    read, expected = (islands.load(each, speed=30) for each in (tmp_path / "a.parquet", frame))
    assert read.description == expected.description and read.ids == expected.ids
    assert (read.points == expected.points).all() and (read.windows.latest == expected.windows.latest).all()


def test_a_tour_is_also_written_in_the_form_of_its_input_and_as_asked(tmp_path):
    path, run = saved(tmp_path, x=POINTS[:30, 0], y=POINTS[:30, 1]), tmp_path / "run"
    result = islands.solve(path, out=run, write="order.npy")
    assert pd.read_parquet(run / "order.parquet")["row"].tolist() == result.order.tolist()
    assert np.load(run / "order.npy").tolist() == result.order.tolist() and (run / "route.csv").exists()
    with pytest.raises(islands.InputError, match=r"route\.gpx needs latitudes"):
        islands.solve(path, write=["route.gpx"])


@pytest.mark.parametrize(
    "stored", [POINTS, POINTS.astype(">f4"), np.asfortranarray(POINTS), POINTS.astype(int)]
)
@pytest.mark.parametrize("is_open", [False, True])
def test_mapped_points_cost_what_they_do_in_memory(stored, is_open, tmp_path, request):
    order = np.random.default_rng(2).permutation(3000)
    expected = islands.load(stored, open=is_open, metric="manhattan").cost(order)
    request.getfixturevalue("lower_limit")
    np.save(tmp_path / "a.npy", stored)
    problem = islands.load(tmp_path / "a.npy", open=is_open, metric="manhattan")
    np.save(tmp_path / "a.npy", np.zeros(1))  # which must not reach it
    assert mapped._map_of(problem.points) is not None
    assert (cost := problem.cost(order)) == expected and type(cost) is type(expected)


def test_a_very_large_parquet_file_has_its_coordinates_found(lower_limit, tmp_path):
    north, east = 50 + POINTS[:, 0] / 1000, POINTS[:, 1] / 1000
    problem = islands.load(saved(tmp_path, name=[f"stop {k}" for k in range(3000)], lon=east, lat=north))
    assert (problem.points == np.column_stack([north, east])).all() and problem.metric == "haversine"
    assert "cities numbered by row" in problem.description
    problem = islands.load(saved(tmp_path, a=east, b=north, c=POINTS[:, 0]), columns="c,a")
    assert (problem.points == np.column_stack([POINTS[:, 0], east])).all()


@pytest.mark.parametrize(
    ("columns", "options", "cause"),
    [
        ({"y": [*POINTS[:-1, 1], None]}, {}, "row 3000: the coordinate nan"),
        ({"y": POINTS[:, 1].astype(str)}, {}, "a column of numbers for each coordinate"),
        ({"earliest": "08:00", "latest": "09:00"}, {}, "speed|no rules"),
        ({"name": "a"}, {"id_column": "name"}, "numbered by row"),
    ],
)
def test_what_a_very_large_parquet_file_cannot_keep_is_refused(
    columns, options, cause, lower_limit, tmp_path
):
    with pytest.raises(islands.InputError, match=cause):
        islands.load(saved(tmp_path, **{"x": POINTS[:, 0], "y": POINTS[:, 1]} | columns), **options)


def test_a_parquet_file_whose_text_is_damaged_is_refused(tmp_path):
    path = saved(tmp_path, name=["Soham", "Ely"], x=[1, 2], y=[3, 4])
    path.write_bytes(path.read_bytes().replace(b"Soham", b"\xe7oham"))
    with pytest.raises(islands.InputError, match="truncated or damaged"):
        islands.load(path)


def test_a_cut_parquet_file_and_an_array_past_the_limit_are_refused(tmp_path):
    path = saved(tmp_path, x=POINTS[:, 0], y=POINTS[:, 1])
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(islands.InputError, match="truncated or damaged"):
        islands.load(path)
    with (tmp_path / "a.npy").open("wb") as file:
        np.lib.format.write_array_header_1_0(
            file, {"descr": "<f8", "fortran_order": False, "shape": (10**8 + 1, 2)}
        )
    with pytest.raises(islands.InputError, match="past the limit of 100,000,000"):
        islands.load(tmp_path / "a.npy")


def test_an_array_is_a_tour_by_its_rows_or_else_by_its_ids(tmp_path):
    problem, path = islands.Problem.from_points(POINTS[:4], ids=[7, 5, 9, 8]), tmp_path / "tour.npy"
    for numbers in ([2, 0, 1, 3], [9, 7, 5, 8], [2, 0, 1, 3, 2]):
        np.save(path, numbers)
        assert read_tour(path, problem).tolist() == [2, 0, 1, 3]
    for numbers, cause in (
        ([0, 1, 2], "has 3 cities"),
        ([0, 1, 1, 2], "more than once"),
        (POINTS, "one list"),
    ):
        np.save(path, numbers)
        with pytest.raises(islands.InputError, match=cause):
            read_tour(path, problem)
