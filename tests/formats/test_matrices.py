import io
import itertools

import numpy as np
import pytest

from islands.errors import InfeasibleError

LABELS = {
    "words": lambda n: [f"p{i}" for i in range(n)],
    "from 0": lambda n: [str(i) for i in range(n)],
    "from 1": lambda n: [str(i + 1) for i in range(n)],
}


def costs(size, is_symmetric=False, missing=0.0):
    rng = np.random.default_rng(size)
    matrix = rng.integers(10, 999, (size, size)) / 4
    matrix[rng.random((size, size)) < missing] = np.inf
    ring = np.arange(size)
    matrix[ring, np.roll(ring, 1)] = matrix[np.roll(ring, 1), ring] = 7.5
    np.fill_diagonal(matrix, 0)
    return np.minimum(matrix, matrix.T) if is_symmetric else matrix


def table(matrix, diagonal="0", no_road="inf", above=None, beside=None, corner="", separator=","):
    rows = [[no_road if np.isinf(cost) else f"{cost:g}" for cost in row] for row in matrix]
    for i, row in enumerate(rows):
        row[i] = diagonal
        row[:0] = [beside[i]] if beside else []
    if above:
        rows.insert(0, [corner] * (bool(beside) and corner is not None) + above)
    text = "".join(separator.join(row) + "\n" for row in rows)
    return text.replace(".", ",") if separator == ";" else text


@pytest.mark.parametrize("size", [4, 5, 9, 59, 60, 130])
@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_every_way_to_lay_out_a_matrix(load, size, separator):
    words = LABELS["words"](size)
    layouts = [{}, {"above": words}, {"beside": words}, {"above": words, "beside": words, "corner": None}]
    layouts += [
        {"above": make(size), "beside": make(size), "corner": corner}
        for make in LABELS.values()
        for corner in ("", "from/to")
    ]
    cases = list(itertools.product(layouts, ["0", "", "-", "9999"], [0, 0.9], ["", "inf"], [False, True]))
    for layout, diagonal, missing, no_road, is_symmetric in cases[
        :: 1 if size == 5 and separator == "," else 7 if size < 10 else 37
    ]:
        matrix = costs(size, is_symmetric, missing)
        text = table(matrix, diagonal, no_road, separator=separator, **layout)
        try:
            problem = load(text)
        except ValueError as error:
            pytest.fail(f"{error}\n{text[:400]}")
        assert np.array_equal(problem.matrix, matrix), text[:400]
        assert list(problem.ids) == (layout.get("beside") or layout.get("above") or list(range(1, size + 1)))
        assert problem.directed == (matrix != matrix.T).any()


def test_plain_columns_titles_and_padding(load):
    matrix, words = costs(5), LABELS["words"](5)
    for text in (
        table(matrix, separator="  "),
        table(matrix, above=words, beside=words, separator=" "),
        table(matrix, above=LABELS["from 0"](5)),
        table(matrix, above=["101", "7", "55", "30", "2"]),
        table(matrix, beside=LABELS["from 1"](5)),
        "5\n" + table(matrix, separator=" "),
        "Minutes by van,,\n\n" + table(matrix).replace("\n", ",,\r\n\r\n"),
        "".join(f",{line}\n" for line in table(matrix, above=words, beside=words).splitlines()),
    ):
        assert np.array_equal(load(text).matrix, matrix), text


def test_columns_in_another_order_are_paired_by_label(load):
    problem = load(",C,a,B\nA,2,0,1\nB,4,3,0\nC,0,5,6\n")
    assert (problem.ids, problem.matrix.tolist()) == (tuple("ABC"), [[0, 1, 2], [3, 0, 4], [5, 6, 0]])


def test_any_text_in_the_first_cell_of_the_diagonal(load):
    matrix = costs(6, is_symmetric=True)
    assert np.array_equal(load("n/a" + table(matrix)[1:]).matrix, matrix)


def test_labels_match_in_either_form_of_an_accent(load):
    assert load(",é,B\ne\u0301,0,1\nB,2,0\n").cost([0, 1]) == 3


def test_small_matrices(load, refusal):
    assert load("0\n").size == 1
    assert load(",x,y\nx,0,1\ny,2,0\n").matrix.tolist() == [[0, 1], [2, 0]]
    assert load("0,1,inf\n1,0,3\n2,3,0\n").size == 3
    assert "--format matrix" in refusal("0,1,2\n1,0,3\n2,3,0\n")
    assert load("0,1,2\n1,0,3\n2,3,0\n", format="matrix").cost([0, 1, 2]) == 6


def test_a_first_row_that_could_be_labels(load, refusal):
    labels = ["10", "20", "35", "40"]
    text = table(costs(4, is_symmetric=True), diagonal="", above=labels, beside=labels)
    assert "--no-header" in refusal(text)
    assert list(load(text, header=True).ids) == labels
    assert load(text, header=False).size == 5


def test_the_ends_of_a_path_may_have_an_empty_column(load):
    problem = load("0,1,2,\n,0,3,\n,4,0,5\n,,,0\n", open=True)
    assert problem.cost([0, 1, 2, 3]) == 9


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("0,1,2,3\n1,0,nan,3\n1,2,0,3\n1,2,3,0\n", "line 2, column 3: 'nan'"),
        ("0,1,2,3\n1,0,-inf,3\n1,2,0,3\n1,2,3,0\n", "line 2, column 3"),
        ("0,1,2,3\n1,0,2,3\n1,2,0\n1,2,3,0\n", "line 3: 3 costs"),
        ("0,1,2\n1,0,2,3\n1,2,0,3\n1,2,3,0\n", "line 1: 3 costs"),
        ("0,1,2,3\n1,0,2,3,4\n1,2,0,3\n1,2,3,0\n", "line 2: 5 costs"),
        ("0,1,2,3,4\n1,0,2,3,4\n1,2,0,3,4\n1,2,3,0,4\n", "has 4 rows"),
        ("0,1,2,3\n1,0,2,3\n1,2,0,3\n1,2,3,0\n1,2,3,4\n", "line 5"),
        (",A,B,C\nA,0,1,2\nB,1,0,2\nD,1,2,0\n", "line 4: no column has this row's label, 'D'"),
        (",B,A,B\nA,0,1,2\nB,1,0,2\nB,1,2,0\n", "'B' is used twice"),
    ],
)
def test_faults_are_placed(refusal, text, says):
    assert says in refusal(text, format="matrix")


def test_half_a_matrix_that_is_one_way_is_explained(load):
    for text, options in (("0,,,\n1,0,,\n2,3,0,\n4,5,6,0\n", {"one_way": True}), ("0,inf\n1,0\n", {})):
        with pytest.raises(InfeasibleError, match=r"only one triangle.*--two-way"):
            load(text, **options)


def npy(array, **options):
    stream = io.BytesIO()
    np.save(stream, array, **options)
    return stream.getvalue()


def test_npy(load, refusal):
    matrix = costs(400, missing=0.1)
    for array in (matrix, np.asfortranarray(matrix), matrix.astype(">f4")):
        assert np.array_equal(load(npy(array), "m.npy").matrix, matrix)
    points = load(npy(np.arange(8).reshape(4, 2)), "p.npy")
    assert (points.points[3].tolist(), points.ids[0]) == ([6, 7], 1)
    assert "--format" in refusal(npy(np.ones((3, 3))), "m.npy")
    assert "truncated" in refusal(npy(matrix)[:-8], "m.npy")
    assert "shape (4, 5)" in refusal(npy(np.ones((4, 5))), "m.npy")
    assert "row 1, column 2" in refusal(npy(np.full((4, 4), np.nan)), "m.npy")
    assert "only numbers" in refusal(npy(np.full((4, 4), None), allow_pickle=True), "m.npy")
