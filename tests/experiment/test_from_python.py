"""`islands.compare`, the preset for comparing crossovers, and the summary in each of its forms."""

import re

import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt

import islands
from islands.reporting import terminal
from tests.configs import load_config

ODD = r"a|b *c* _d_ <i>&amp; [x](y) 5% $\z{} ~^#"
LONG = "a variant whose name goes on, and on, and on, for longer than any terminal is wide, 東京"


@pytest.fixture(scope="module")
def comparison(tmp_path_factory):
    problems = [
        islands.Problem.from_points(np.random.default_rng(k).random((30, 2)), name=f"p{k}") for k in range(4)
    ]
    variants = {
        ODD: {"islands": [{"crossover": "eax-rand"}]},
        LONG: {"islands": [{"crossover": lambda first, second, rng: first}]},
        "ox": {"islands": [{"crossover": "ox"}]},
    }
    options = {"preset": "published", "children": 1500, "out": tmp_path_factory.mktemp("out"), "workers": 1}
    return islands.compare({"problems": problems}, variants=variants, seeds=3, **options)


def test_its_tables_load_into_pandas_and_match_its_files(comparison):
    runs, saved = pd.DataFrame(comparison.runs), pd.read_csv(comparison.folder / "runs.csv")
    assert len(runs) == 36 and runs["cost"].tolist() == pytest.approx(saved["cost"].tolist())
    means = (
        pd.DataFrame(comparison.summary).dropna(subset="problem").set_index(["problem", "variant"])["mean"]
    )
    assert means.to_dict() == pytest.approx(runs.groupby(["problem", "variant"])["cost"].mean().to_dict())
    assert pd.DataFrame(comparison.ranks).to_numpy().tolist() == [[ODD, 1, 4], ["ox", 2, 0], [LONG, 3, 0]]
    assert (comparison.friedman["statistic"], comparison.friedman["significant"]) == (8, True)
    assert repr(comparison) == "<Comparison experiment: 36 runs, 0 failed>"
    assert "Friedman" in islands.report(comparison.folder).read_text(encoding="utf-8")


def test_names_stay_text_in_markdown(comparison):
    text = (comparison.folder / "summary.md").read_text(encoding="utf-8")
    tokens = MarkdownIt("commonmark").enable("table").parse(text)
    inline = [child for token in tokens for child in token.children or ()]
    assert text == comparison.to_markdown() and {child.type for child in inline} == {"text"}
    assert sum(child.content == ODD for child in inline) == sum(t.type == "table_open" for t in tokens) == 7


def test_names_stay_text_in_latex(comparison):
    text = (comparison.folder / "summary.tex").read_text(encoding="utf-8")
    assert text == comparison.to_latex()
    assert r"\_d\_ \textless{}i\textgreater{}\&amp; {[}x{]}(y) 5\% \$\textbackslash{}z\{\}" in text
    for columns, body in re.findall(r"(?s)\\begin\{tabular\}\{(\w+)\}(.*?)\\end", text):
        rows = [line for line in body.splitlines() if line.endswith(r"\\")]
        assert {row.count(" & ") + 1 for row in rows} == {len(columns)}


@pytest.mark.parametrize("width", [60, 80, 200])
def test_the_text_fits_the_terminal_and_loses_no_column(comparison, width):
    text = terminal.plain_text(comparison.to_json(), width)
    assert max(map(len, text.splitlines())) <= width
    assert all(word in text for word in ("local search", "replacement", "success %", "children", "mean rank"))


def test_a_number_stands_for_one_variant_in_every_table(comparison):
    values = comparison.to_json()
    without_the_first = [row for row in values["summary"] if (row["problem"], row["variant"]) != ("p1", ODD)]
    text = terminal.plain_text(values | {"summary": without_the_first}, 200)
    assert set(re.findall(r"(?m)^(#\d) is (.*)", text)) == {("#1", ODD), ("#2", LONG), ("#3", "ox")}
    assert re.findall(r"(?m)^(#\d) +(\d)\.00", text) == [("#1", "1"), ("#3", "2"), ("#2", "3")]


def test_a_failure_is_warned_of_with_the_users_own_line(warm_pool):
    def broken(first, second, rng):
        return first[len(first)]

    experiment = {"problems": [{"generate": "uniform", "size": 20}], "islands": [{"crossover": broken}]}
    line = broken.__code__.co_firstlineno + 1
    with pytest.warns(
        RuntimeWarning, match=rf"1 of 1 runs failed.*test_from_python.py, line {line}, in broken"
    ):
        assert islands.compare(experiment, seeds=1, workers=1).runs[0]["status"] == "failed"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sedes": 3}, "did you mean 'seeds'"),
        ({"resume": True}, "needs out"),
        ({"variants": {"a": {"seeds": 2}}}, "belongs to the whole experiment"),
        ({"problems": [3]}, "problems.0"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(islands.InputError, match=message):
        islands.compare({"problems": [{"generate": "uniform", "size": 20}]}, **options)


def test_the_preset_fills_only_what_is_left_open_and_its_run_repeats(tmp_path):
    given = [{"crossover": "EAX_alpha"}, {"crossover": "ox", "init": "greedy", "population": None}]
    config = load_config({"problem": {}, "preset": "Published", "islands": given})
    assert [(one.init, one.local_search, one.replacement, one.alpha) for one in config.islands] == [
        ("random", "none", "worst", 1),
        ("greedy", "none", "worst", 0.5),
    ]
    problem = islands.Problem.from_points(np.random.default_rng(1).random((40, 2)))
    first = islands.solve(problem, preset="published", epochs=3, out=tmp_path)
    assert first.islands[0]["crossover"] == "erx" and first.cost > 1.5 * islands.solve(problem).cost
    assert islands.run(tmp_path / "config.yaml", problem=problem).tour == first.tour
    assert islands.resume(tmp_path, epochs=5).cost < first.cost


def test_the_check_tells_of_too_few_seeds_and_of_defaults_that_hide_the_question(cli, tmp_path):
    text = (
        "title: T\nproblems: [{generate: uniform, size: 40}]\nsweep: {islands.0.crossover: [erx, ox, cx]}\n"
    )
    (tmp_path / "e.yaml").write_text(text + "seeds: 6")
    checked = cli("compare", "e.yaml", "--check")
    assert "That takes 7 seeds" in checked.stdout and "preset: published" in checked.stdout
    (tmp_path / "e.yaml").write_text(text + "seeds: 7\npreset: published")
    assert cli("compare", "e.yaml", "--check", "--json").json == {"runs": 21, "seeds_needed": 7, "notes": []}
    assert "use `islands compare`" in cli("run", "e.yaml").refusal


def test_the_log_and_the_summary_show_each_islands_defaults(cli, tmp_path, warm_pool):
    (tmp_path / "e.yaml").write_text("problems: [{generate: uniform, size: 40}]\nislands: [{crossover: pmx}]")
    done = cli("compare", "e.yaml", "--set", "seeds=1", "--epochs", 2, "--workers", 1, "--out", "out")
    line = "50 tours with pmx: greedy starts, local search 3-opt, replacement parent"
    assert line in done.stderr and re.search("default +pmx +greedy +3-opt +parent +50", done.stdout)
    assert line in cli("run", "out/configs/1.yaml").stderr


def test_arrays_are_numbered_functions_are_named_and_paths_start_from_the_caller(cli, tmp_path, warm_pool):
    def mine(first, second, rng):
        return second

    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "elsewhere" / "e.yaml").write_text("problems: [missing.tsp]\nseeds: 1\nstop: {epochs: 1}")
    cli("generate", "uniform", 20, "--seed", 1, "--out", "here.tsp")
    problems, sweep = (
        [*np.random.default_rng(1).random((2, 20, 2)), "here.tsp"],
        {"islands.0.crossover": [mine]},
    )
    runs = islands.compare("elsewhere/e.yaml", problems=problems, sweep=sweep, workers=1).runs
    assert [run["problem"] for run in runs] == ["array-1", "array-2", "uniform20"]
    assert runs[0]["variant"].endswith(":mine")
