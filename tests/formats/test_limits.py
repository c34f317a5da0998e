import gzip
import io
import tracemalloc
import zipfile

import numpy as np
import pytest

from islands.errors import InfeasibleError, InputError
from islands.formats.load import load_problem
from islands.formats.spec import ProblemSpec
from islands.problem import limits


def assert_refused_in_little_memory(path, error, says):
    spec = ProblemSpec(file=path)
    tracemalloc.start()
    try:
        with pytest.raises(error, match=says):
            load_problem(spec)
        assert tracemalloc.get_traced_memory()[1] < 32 << 20
    finally:
        tracemalloc.stop()


def npy_header(shape):
    stream = io.BytesIO()
    np.lib.format.write_array_header_1_0(stream, {"descr": "<f8", "fortran_order": False, "shape": shape})
    return stream.getvalue()


def swollen_workbook():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("[Content_Types].xml", "")
        with archive.open("xl/sharedStrings.xml", "w") as member:
            for _ in range(130):
                member.write(bytes(1 << 20))
    return stream.getvalue()


@pytest.mark.parametrize(
    "make",
    [
        lambda: "DIMENSION: 10000001\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n",
        lambda: "DIMENSION: 20001\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_SECTION\n0\n",
        lambda: npy_header((10**6, 10**6)),
        lambda: npy_header((10**12, 2)),
        lambda: gzip.compress(b"1,2\n" * (1 << 18)) * 4000,
        lambda: b"1,2\n" * (limits.MAX_CITIES + 100),
        lambda: "1," * 30_000,
        lambda: "1," * 10_000_000,
        swollen_workbook,
    ],
)
def test_input_past_a_limit_is_refused_before_memory_is_taken(saved, make):
    import tsplib95  # noqa: F401  (so that its import is not measured)

    assert_refused_in_little_memory(saved(make()), InputError, "limit")


def test_a_file_too_large_is_not_read(tmp_path):
    with (tmp_path / "vast.csv").open("wb") as stream:
        stream.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 2 GiB"):
        load_problem(ProblemSpec(file=tmp_path / "vast.csv"))


@pytest.mark.parametrize(("name", "says"), [("absent.tsp", "no such file"), ("", "folder")])
def test_what_is_no_file(tmp_path, name, says):
    with pytest.raises(InputError, match=says):
        load_problem(ProblemSpec(file=tmp_path / name))


def test_a_large_network_with_dead_ends_is_refused_without_its_matrix(saved):
    roads = saved("from,to,km\n" + "".join(f"{i // 2},{i},1\n" for i in range(1, 19_000)))
    assert_refused_in_little_memory(roads, InfeasibleError, "--revisit")
