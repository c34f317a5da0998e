"""Every search option that was given takes effect or is refused."""

import re
from pathlib import Path

import numpy as np
import pytest
import yaml

import islands
from islands import InputError, Problem
from islands.plan import ArchipelagoPlan, RegionsPlan
from islands.planning.config.load import config_text
from islands.planning.planner import make_plan, plan_new_run
from islands.planning.requests import check_is_followed
from islands.planning.resolved import resolved_config
from islands.planning.setups import setups
from tests.configs import load_config

RNG = np.random.default_rng(1)
TINY, SMALL, MIDDLING, LARGE = (Problem.from_points(RNG.random((n, 2))) for n in (9, 150, 2000, 300_000))
MATRIX = Problem.from_matrix(RNG.random((60, 60)))
each_size = pytest.mark.parametrize("problem", [TINY, SMALL, MIDDLING, LARGE], ids=lambda one: one.size)


def planned(problem, seconds=None, **keys):
    return plan_new_run(problem, load_config({"problem": {}, **keys}), 1, seconds).search


@each_size
@pytest.mark.parametrize(
    "keys",
    [
        {"migration": {"topology": "ring"}},
        {"migration": {"mode": "move"}},
        {"migration": {"elites": 1}},
        {"sharing": {"edge_table": True}},
        {"sharing": {"edge_table": False}},
    ],
    ids=str,
)
def test_a_user_who_says_anything_of_islands_gets_islands(problem, keys):
    assert type(planned(problem, **keys)) is ArchipelagoPlan


@each_size
def test_keys_of_regions_and_of_rounds_choose_their_method(problem):
    regions = planned(problem, regions={"size": 70})
    assert type(regions) is RegionsPlan and regions.size == 70
    assert planned(problem, restarts={"scales": [0.1, 0.2]}).restarts.scales == (0.1, 0.2)


def test_a_key_that_is_unset_asks_for_nothing():
    assert planned(LARGE, migration={"elites": None}) == planned(LARGE)
    assert planned(MIDDLING, regions={"size": None}) == planned(MIDDLING)


def test_a_mutation_that_is_named_is_used():
    for mutation in ("inversion", "swap"):
        assert planned(SMALL, islands=[{"mutation": mutation}]).islands[0].mutation_rate > 0
    assert planned(SMALL, islands=[{}]).islands[0].mutation_rate == 0


def test_one_island_that_uses_alpha_is_enough():
    both = [{"crossover": name, "alpha": 2, "merge": "mst"} for name in ("erx", "eax-alpha")]
    assert planned(SMALL, islands=both).islands[1].alpha == 2


@pytest.mark.parametrize(
    ("problem", "keys", "cause"),
    [
        (SMALL, {"method": "population", "migration": {"topology": "ring"}}, "migration.topology"),
        (SMALL, {"method": "population", "migration": {"elites": 3}}, "migration.elites"),
        (SMALL, {"method": "population", "sharing": {"edge_table": False}}, "sharing.edge_table"),
        (SMALL, {"method": "regions", "migration": {"topology": "ring"}}, "migration.topology"),
        (SMALL, {"method": "regions", "restarts": {"scales": [1]}}, "restarts.scales"),
        (SMALL, {"method": "regions", "islands": [{"count": 2}]}, "more than one island"),
        (SMALL, {"method": "regions", "islands": [{"population": 9}]}, "islands.0.population"),
        (SMALL, {"method": "islands", "regions": {"batch": 2}}, "regions.batch"),
        (SMALL, {"migration": {"interval": 3}, "regions": {"size": 50}}, "migration.interval"),
        (MATRIX, {"regions": {"size": 50}}, "regions.size"),
        (TINY, {"method": "exact", "islands": [{}]}, "islands"),
        (SMALL, {"restarts": {"enabled": False, "scales": [1, 2]}}, "restarts.scales"),
        (SMALL, {"islands": [{}, {"crossover": "eax-rand", "alpha": 2}]}, "islands.1.alpha"),
        (SMALL, {"islands": [{"crossover": "erx", "merge": "mst"}]}, "islands.0.merge"),
    ],
)
def test_an_option_that_would_be_dropped_is_refused(problem, keys, cause):
    with pytest.raises(InputError, match=f"^{cause}: "):
        planned(problem, **keys)


@each_size
@pytest.mark.parametrize("keys", [{}, {"preset": "published", "method": "regions"}], ids=str)
def test_a_saved_configuration_is_accepted_and_means_the_same(problem, keys):
    asked = load_config({"problem": {}, **keys})
    plan = plan_new_run(problem, asked, 1, None)
    resolved = resolved_config(asked, plan)
    for saved in (resolved, yaml.safe_load(config_text(resolved))):
        assert plan_new_run(problem, load_config(saved), 1, None).search == plan.search


def test_the_configurations_that_earlier_releases_saved_are_accepted():
    paths = list(Path(__file__).parents[1].glob("promises/*/stored/*/config.yaml"))
    assert paths
    for path in paths:
        values = yaml.safe_load(path.read_text()) | {"problem": {}}
        if "/srv/" not in str(values):  # a user's module
            values["islands"] = [one | {"local_search": None} for one in values["islands"]]
            config = load_config(values)
            check_is_followed(config, make_plan(TINY, config, 1, None).search)


@pytest.mark.parametrize("keys", [{}, {"time_limit": 8 * 3600}, {"islands": [{"population": 7}]}], ids=str)
def test_the_log_names_only_a_size_that_runs(keys, capsys):
    seen = []
    options = {"backend": "local", "workers": 1, "epochs": 1, "verbose": True}
    islands.solve(SMALL, callback=seen.append, **options, **keys)
    named = re.findall(r"(\d+) tours with", capsys.readouterr().err)
    assert named == ([] if "time_limit" in keys else [str(seen[0].islands[0].population)])
    assert setups(planned(MIDDLING, seconds=8 * 3600))[0].population is None
