import pytest

from islands.errors import InputError
from islands.formats.yaml_file import parse_yaml, read_yaml

LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(25))
CHAIN = "a0: &a0 [x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}]\n" for i in range(50))


def test_keys_and_items_know_their_lines():
    values, lines = parse_yaml("a: 1\nb:\n  - x\n  - {c: 2.5}\n", "f")
    assert values == {"a": 1, "b": ["x", {"c": 2.5}]}
    assert lines == {("a",): 1, ("b",): 2, ("b", 0): 3, ("b", 1): 4, ("b", 1, "c"): 4}


def test_ids_stay_text_and_exponents_are_numbers():
    values, _ = parse_yaml("[NO, on, 007, '1', 12:30, 2024-01-01, 1e3, true, ~]", "f")
    assert values == ["NO", "on", "007", "1", "12:30", "2024-01-01", 1000.0, True, None]


def test_anchors_and_merges_work():
    values, _ = parse_yaml("- &base {a: 1, b: 2}\n- {<<: *base, b: 3}", "f")
    assert values[1] == {"a": 1, "b": 3}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end(tmp_path, encoding, line_end):
    (tmp_path / "a.yaml").write_bytes(f"a:{line_end}\xa0\xa0b: école{line_end}".encode(encoding))
    assert read_yaml(tmp_path / "a.yaml")[0] == {"a": {"b": "école"}}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: 'a' is already given on line 1"),
        ("a:\n\tb: 1", "line 2: .*tab"),
        ("a: [1, 2\nb: 3", "line 2: not valid YAML"),
        ("a: !!python/object/apply:os.getpid []", "line 1: .*constructor"),
        ("a: !!int x", "not valid YAML"),
        ("a: \x01", "not valid YAML"),
        ("a: 1\n---\nb: 2", "line 2"),
        ("[1]: 2", "a key must be a name"),
        ("a: &a [*a]", "inside its own anchor"),
        ("[" * 40 + "]" * 40, "32 levels"),
        ("[" * 100_000, "nest"),
        (CHAIN, "32 levels"),
        (LAUGHS, "200,000 values"),
        ("- &a 1\n" + "- *a\n" * 10_001, "10,000 aliases"),
        ("#" * 10_000_001, "10,000,000 characters"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_name_the_file_and_the_cause(text, cause):
    with pytest.raises(InputError, match=f"^f.yaml.*{cause}"):
        parse_yaml(text, "f.yaml")
