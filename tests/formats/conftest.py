import io

import openpyxl
import pytest

from islands.errors import InputError
from islands.formats.load import load_problem
from islands.formats.spec import ProblemSpec


@pytest.fixture
def saved(tmp_path):
    """Writes text or bytes exactly as given, and returns the path."""

    def save(content, name="input.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.fixture
def as_workbook():
    def convert(rows, number_format=None):
        book, stream = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append(row)
        for cell in (cell for row in book.active for cell in row if number_format):
            cell.number_format = number_format
        book.save(stream)
        return stream.getvalue()

    return convert


@pytest.fixture
def load(saved):
    def load_(content, name="input.csv", **options):
        return load_problem(ProblemSpec(file=saved(content, name), **options))

    return load_


@pytest.fixture
def refusal(load):
    """The message for bad input, which must be one line and name the file."""

    def refuse(content, name="input.csv", **options):
        with pytest.raises(InputError) as caught:
            load(content, name, **options)
        message = str(caught.value)
        assert name in message and "\n" not in message
        return message

    return refuse
