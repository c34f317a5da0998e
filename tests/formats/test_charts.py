"""Matrices as people keep them: by halves, with labels on any side, with totals, and as durations."""

from datetime import datetime, time, timedelta

import numpy as np
import pytest


def symmetric(size):
    costs = np.triu(np.random.default_rng(size).integers(10, 99, (size, size)), 1)
    return (costs + costs.T).tolist()


def names(size):
    return [f"T{chr(97 + i // 26)}{chr(97 + i % 26)}" for i in range(size)]


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def halves(m, n):
    """Yield each way to write half of the matrix `m`, and whether it has the names `n`."""
    size, each = len(m), list(enumerate(m))
    for gap in ("", "-", "x"):
        for diagonal in (0, gap):
            lower = [[*row[:i], diagonal, *[gap] * (size - i - 1)] for i, row in each]
            upper = [[*[gap] * i, diagonal, *row[i + 1 :]] for i, row in each]
            for half in (lower, upper):
                yield [["", *n], *([name, *row] for name, row in zip(n, half, strict=True))], True
                yield [[name, *row] for name, row in zip(n, half, strict=True)], True
                yield [*([name, *row] for name, row in zip(n, half, strict=True)), ["", *n]], True
                yield [["Miles"], n, *half], True
                yield half, False
    yield [row[: i + 1] for i, row in each], False
    yield [[size], *(row[:i] for i, row in each[1:])], False
    yield [row[i:] for i, row in each], False
    yield [[size], *(row[i + 1 :] for i, row in each[:-1])], False
    yield [[n[i], *row[: i + 1]] for i, row in each], True
    yield [["to", *n], *([n[i], *row[: i + 1]] for i, row in each)], True
    yield [["", *n, "note"], *([n[i], *[""] * i, "-", *row[i + 1 :], "checked"] for i, row in each)], True
    yield [["Printed", 2026], *([*row[:i], n[i]] for i, row in each)], True
    yield [[n[i], *row[:i]] for i, row in each], True
    yield [[n[i], *row[i + 1 :]] for i, row in each], True
    yield [["Distances"], *([*row[:i], n[i]] for i, row in each)], True  # a road atlas
    yield [[*row[:i], n[i], *[""] * (size - i - 1)] for i, row in each], True
    yield [[*[""] * i, n[i], *row[i + 1 :]] for i, row in each], True
    yield [["", *n[:-1]], *([n[i], *row[:i], *[""] * (size - i - 1)] for i, row in each[1:])], True
    yield [["", *n[1:]], *([n[i], *[""] * i, *row[i + 1 :]] for i, row in each[:-1])], True


@pytest.mark.parametrize("size", [4, 7, 59, 60, 61, 130])
def test_every_way_to_write_half_a_matrix(load, size):
    matrix = symmetric(size)
    for rows, is_named in list(halves(matrix, names(size)))[:: 1 if size < 10 else 4]:
        has_gaps = any(cell == "" for row in rows for cell in row)
        for separator in "," if has_gaps or size > 10 else ", ":
            content = text(rows, separator)
            try:
                problem = load(content)
            except Exception as error:
                pytest.fail(f"{error}\n{content[:300]}")
            assert problem.matrix is not None and problem.matrix.tolist() == matrix, content[:300]
            assert list(problem.ids) == (names(size) if is_named else list(range(1, size + 1))), content[:300]
            assert "half a matrix" in problem.description and not problem.warnings


def test_half_a_matrix_with_numbers_for_labels_or_with_gaps(load):
    m = symmetric(5)
    lower = [["", 1, 2, 3, 4, 5], *([i + 1, *row[: i + 1]] for i, row in enumerate(m))]
    assert load(text(lower)).matrix.tolist() == m
    assert load(text([*row, *[""] * (6 - len(row))] for row in lower)).matrix.tolist() == m
    gaps = load(",A,B,C,D\nA,0,1,,2\nB,,0,3,\nC,,,0,4\nD,,,,0\n")
    assert (gaps.directed, gaps.matrix[2].tolist()) == (False, [np.inf, 3, 0, 4])


def test_a_triangle_of_zeros_may_be_padding_or_costs(load, refusal):
    m = symmetric(5)
    assert "--missing 0" in refusal(text(np.triu(m)))
    assert load(text(np.triu(m)), missing=0).matrix.tolist() == m
    assert load(text(np.triu(m)), missing="none").matrix.tolist() == np.triu(m).tolist()


def sides(m, n):
    each, size = list(enumerate(m)), len(m)
    sums = [sum(row[column] for row in m) for column in range(size)]
    yield [[*n, "from"], *([*row, n[i]] for i, row in each)]
    yield [[*n, ""], *([*row, n[i]] for i, row in each)]
    yield [[*row, n[i]] for i, row in each]
    yield [*m, n]
    yield [*([n[i], *row] for i, row in each), ["", *n]]
    yield [*([*row, n[i]] for i, row in each), n]
    yield [["", *n, ""], *([n[i], *row, n[i]] for i, row in each), ["", *n, ""]]
    yield [[n[i], f"{i} Mill Lane", *row] for i, row in each]
    yield [["address", "name", *n], *([f"{i} Mill Lane", n[i], *row] for i, row in each)]
    yield [["no", "name", *n], *([i + 1, n[i], *row] for i, row in each)]
    yield [["name", "lat", "lon", *n], *([n[i], 50.5, i + 0.5, *row] for i, row in each)]
    yield [["name", *n, "note"], *([n[i], *row, "ring twice"] for i, row in each)]
    yield [["", *(f"{name} Street" for name in n)], ["", *n], *([n[i], *row] for i, row in each)]
    yield [["", *n, "Total"], *([n[i], *row, sum(row)] for i, row in each)]
    yield [["", *n], *([n[i], *row] for i, row in each), ["Total", *sums]]
    yield [[*n, "Sum"], *([*row, sum(row)] for row in m)]
    for word, divisor in (("Grand Total", 1), ("All", size), ("Mittelwert", size)):
        body = [[n[i], *row, sum(row) / divisor] for i, row in each]
        foot = [word, *(total / divisor for total in sums), sum(sums) / divisor]
        yield [["Sum of km", "Column Labels"], ["Row Labels", *n, word], *body, foot]


@pytest.mark.parametrize("size", [4, 7, 59, 70, 130])
def test_labels_on_any_side_and_totals(load, size):
    matrix = (np.array(symmetric(size)) + np.tri(size, k=-1, dtype=int)).tolist()
    for rows in sides(matrix, names(size)):
        try:
            problem = load(text(rows))
        except Exception as error:
            pytest.fail(f"{error}\n{text(rows)[:300]}")
        assert problem.matrix is not None and problem.matrix.tolist() == matrix, text(rows)[:300]
        assert (list(problem.ids), problem.warnings) == (names(size), ()), text(rows)[:300]


def test_totals_beside_numbered_places(load):
    m = symmetric(5)
    rows = [
        ["Row Labels", 1, 2, 3, 4, 5, "Grand Total"],
        *([i + 1, *row, sum(row)] for i, row in enumerate(m)),
    ]
    assert load(text([*rows, ["Grand Total", *map(sum, m), 999]])).matrix.tolist() == m


def test_no_real_row_or_column_is_dropped(load, refusal):
    m, n = symmetric(5), ["Esso", "Shell", "BP", "Aral", "Total"]
    rows = [["", *n], *([name, *row] for name, row in zip(n, m, strict=True))]
    assert list(load(text(rows)).ids) == n
    assert "5 columns but 4 rows" in refusal(text([*rows[:2], *rows[3:]]))
    assert "sums" in refusal(text([*([*row, sum(row)] for row in m), [*map(sum, m), 999]]))


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("size", [4, 9, 70])
def test_a_zero_in_the_corner(load, first, size):
    m, labels = symmetric(size), list(range(first, first + size))
    m = (np.array(m) * 10).tolist()
    problem = load(text([[0, *labels], *([label, *row] for label, row in zip(labels, m, strict=True))]))
    assert (problem.matrix.tolist(), list(problem.ids)) == (m, list(map(str, labels)))
    as_floats = [[0.0, *map(float, labels)], *([float(k), *row] for k, row in zip(labels, m, strict=True))]
    assert load(text(as_floats)).matrix.tolist() == m
    along_a_line = np.abs(np.subtract.outer(range(size), range(size))).tolist()
    assert load(text(along_a_line)).matrix.tolist() == along_a_line


def numbered(labels, corner):
    return text(
        [[corner, *labels], *([k, *row] for k, row in zip(labels, symmetric(len(labels)), strict=True))]
    )


def test_other_numbers_for_labels(load, refusal):
    assert load(numbered([101, 102, 103, 104, 105], 0), header=True).matrix.tolist() == symmetric(5)
    shared = load(numbered([1887, 1060, 1887, 2139, 1101], ""))
    assert (shared.ids[:3], shared.matrix.tolist()) == (("1887 (1)", "1060", "1887 (3)"), symmetric(5))
    assert "--header" in refusal(numbered([10921, 1404, 21392, 431, 30516], 0))
    assert "--header" in refusal(numbered([10, 20, 30, 40, 50], 0))
    made_up = [[0, 1, 2, 3, 4], [1, 0, 5, 6, 7], [2, 5, 0, 8, 9], [3, 6, 8, 0, 10], [4, 7, 9, 10, 0]]
    assert load(text(made_up), header=False).matrix.tolist() == made_up


def test_cities_called_e_and_n_are_no_coordinates(load):
    assert load(text([list("ABCDEFGHIJKLMNO"), *symmetric(15)])).matrix.tolist() == symmetric(15)


def test_lengths_with_their_unit(load, refusal):
    assert load(";A;B\nA;0;12,5 km\nB;3 km;0\n").matrix.tolist() == [[0, 12.5], [3, 0]]
    assert "unit is unclear" in refusal(",A,B\nA,0,12 km\nB,300 m,0\n")


def roads(mark, diagonal=0):
    return text(
        [[diagonal, 4, mark, 2], [4, diagonal, 9, mark], [mark, 9, diagonal, 3], [2, mark, 3, diagonal]]
    )


@pytest.mark.parametrize("mark", [0, -1, 9999, "x", "-", "#N/A", "NaN", 1e9])
def test_the_cell_that_means_no_road(load, mark):
    problem = load(roads(mark), missing=mark)
    assert (problem.matrix[0].tolist(), problem.warnings) == ([0, 4, np.inf, 2], ())


def test_a_mark_that_was_not_declared(load, refusal):
    for mark in (0, -1):
        message = refusal(roads(mark))
        assert "line 1, column 3" in message and f"--missing {mark}" in message
        assert load(roads(mark), missing="none").matrix[0, 2] == mark
    assert "--missing x" in refusal(roads("x"))
    assert load(roads(-1, diagonal=-1)).matrix[0, 2] == np.inf
    assert load(roads(-1, diagonal=-1), missing="none").matrix[0, 2] == -1


def test_stops_at_one_place_are_no_cause_for_a_warning(load):
    where = [0, 1, 1, 2, 3, 3, 3, 4]
    assert load(text(np.array(symmetric(5))[np.ix_(where, where)])).warnings == ()


MINUTES = [[0, 85, 5, 1510], [85, 0, 60, 45], [5, 60, 0, 130], [1510, 45, 130, 0]]


def labelled(form):
    return [["", *"ABCD"], *([name, *map(form, row)] for name, row in zip("ABCD", MINUTES, strict=True))]


@pytest.mark.parametrize(
    "form",
    [
        lambda m: f"{m // 60}:{m % 60:02}",
        lambda m: f"{m // 60:02}:{m % 60:02}:00" if m else 0,
        lambda m: str(timedelta(minutes=m)).replace(",", ""),
        lambda m: f"{m // 60}h {m % 60}m" if m else "-",
        lambda m: f"{m // 60} hours {m % 60} mins" if m > 59 else f"{m} min",
    ],
)
@pytest.mark.parametrize("separator", ",;\t")
def test_durations(load, form, separator):
    for rows in (labelled(form), [row[1:] for row in labelled(form)[1:]]):
        problem = load(text(rows, separator))
        assert problem.matrix.tolist() == MINUTES and "durations in minutes" in problem.description


@pytest.mark.parametrize("number_format", ["[h]:mm", "h:mm", "h:mm:ss"])
def test_a_workbooks_times(load, as_workbook, number_format):
    problem = load(as_workbook(labelled(lambda minutes: minutes / 1440), number_format), "times.xlsx")
    assert problem.matrix.tolist() == MINUTES and "minutes" in problem.description


def test_durations_whose_unit_is_unclear(refusal, as_workbook):
    assert "line 3, column 2: '45' is not written as '1:25'" in refusal(",A,B\nA,0,1:25\nB,45,0\n")
    assert "unit is unclear" in refusal(",A,B\nA,0,45\nB,1:25,0\n")
    assert "unit is unclear" in refusal(",A,B\nA,0,45:10\nB,1:02:10,0\n")
    rows = [["", "A", "B"], ["A", 0, time(1, 25)], ["B", datetime(2026, 1, 25), 0]]
    assert "row 3, column 2" in refusal(as_workbook(rows), "times.xlsx")
