"""The report of one run."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from islands.display import shortened
from islands.errors import InputError
from islands.formats.tours import read_tour
from islands.problem.description import counted
from islands.problem.problem import Problem
from islands.problem.sequences import Operation, Scheduler
from islands.reporting import curves, gantt, maps
from islands.reporting.digest import Digest, digest_progress
from islands.reporting.layout import Layout, drawn_part, lay_out
from islands.reporting.maps import MOST_LABELS, label_stops
from islands.reporting.migration import MOST_NODES, draw_migration
from islands.reporting.page import chart, picture, render
from islands.reporting.route import is_a_round, route_of, stop_names
from islands.reporting.stored import read_object
from islands.reporting.style import PALETTE, colour, thinned
from islands.running.driver import result
from islands.running.storage.atomic import is_plain
from islands.running.storage.run_folder import BEST, CONFIG, PROGRESS, RESULT
from islands.running.storage.saved_run import SavedRun, read_run

MOST_LISTED_CITIES = 1000
MOST_LISTED_ISLANDS = 256
MOST_ISLAND_POINTS = 25_000  # in a chart
MOST_COUNTED_EDGES = 4_000_000
MOST_CONFIG_CHARACTERS = 50_000
MOST_EVENTS = 50
LABELLED_MAP_INCHES = 4.4  # at which labels can be read on a phone; more stops need a larger map
WELL_USED = 0.8  # workers that are this busy lose little by waiting


def run_page(folder: Path) -> str:
    digest = digest_progress(folder / PROGRESS)
    outcome = read_object(folder / RESULT, result.FORMAT) if (folder / RESULT).exists() else None
    last = digest.lines[-1] if digest.lines else None
    if outcome and last and last["epoch"] > outcome["epochs"]:  # the run was resumed after this result
        outcome = None
    try:
        saved, trouble = read_run(folder), None
    except InputError as error:
        saved, trouble = None, str(error).removeprefix(f"{folder}: ")
    islands = outcome["islands"] if outcome else digest.detailed[-1]["islands"] if digest.detailed else []
    colours, legend = _island_colours(islands)
    return render(
        "run.html",
        name=saved.problem.name if saved else outcome["problem"] if outcome else folder.resolve().name,
        description=saved.problem.description if saved else "",
        outcome=outcome,
        last=last,
        saved=saved,
        trouble=trouble,
        optimum_gap=_optimum_gap(saved, outcome["cost"] if outcome else last["best"] if last else None),
        **_solution(saved, folder),
        **_progress(digest, colours),
        load=_load(digest),
        islands=list(zip(islands, colours, strict=True))[:MOST_LISTED_ISLANDS],
        island_count=len(islands),
        total_gain=sum(island.get("gain") or 0 for island in islands) or 1,
        legend=legend,
        credits=_credits(digest, islands),
        events=digest.events[-MOST_EVENTS:],
        config=_config_text(folder / CONFIG),
    )


def _optimum_gap(saved: SavedRun | None, cost: float | None) -> float | None:
    optimum = saved.problem.optimum if saved else None
    return round(100 * (cost - optimum) / abs(optimum), 7) if optimum and cost is not None else None


def _best_order(saved: SavedRun, folder: Path) -> np.ndarray | None:
    """Return the best tour, preferring the tour file, which is newer than the checkpoint during a run."""
    if saved.problem.is_very_large:
        return saved.best
    try:
        order = read_tour(folder / BEST, saved.problem)
    except InputError:
        return saved.best
    return order if saved.problem.is_feasible(order) else saved.best  # the file may have been edited


def _solution(saved: SavedRun | None, folder: Path) -> dict[str, Any]:
    parts: dict[str, Any] = dict.fromkeys(("route", "tour", "schedule", "timetable", "edges", "sequence"))
    if saved is None or (order := _best_order(saved, folder)) is None:
        return parts
    problem = saved.problem
    names = [shortened(str(name), 100) for name in problem.tour_ids(order[:MOST_LISTED_CITIES])]
    if is_a_round(problem):
        parts["route"] = route_of(problem, order)
    else:
        parts["sequence"] = {"names": names, "more": problem.size - len(names)}
    if problem.windows is not None:
        parts["timetable"] = _timetable(problem, order)
    if isinstance(problem.objective, Scheduler):
        parts["schedule"] = _schedule(problem, problem.objective.schedule(order))
        return parts
    drawn, stops = drawn_part(problem, order)
    if layout := lay_out(drawn):
        share = round(problem.size / drawn.size)
        fewer = f"Only one stop in {share:,} is drawn. " if share > 1 else ""
        parts["tour"] = {
            "image": _map(drawn, layout, stops),
            "note": fewer + layout.note,
            "closed": problem.closed,
        }
        parts["edges"] = _edges(saved, layout)
    return parts


def _map(problem: Problem, layout: Layout, order: np.ndarray) -> str:
    if not is_a_round(problem) or problem.size > MOST_LABELS:
        return picture(lambda ax: maps.draw_tour(ax, problem, layout, order), "The best tour")

    def draw(ax: Axes) -> None:
        maps.draw_tour(ax, problem, layout, order)
        label_stops(ax, layout.xy[order], stop_names(problem, order))

    width, height = np.ptp(layout.xy, axis=0) * [1, layout.aspect]
    inches = LABELLED_MAP_INCHES * (1 + problem.size / MOST_LABELS)
    return chart(draw, "The best tour", (inches, inches * float(np.clip(height / (width or 1), 0.5, 1.1))))


def _schedule(problem: Problem, operations: list[Operation]) -> dict[str, Any]:
    height = min(1.0 + 0.28 * len(gantt.machines_of(operations)), 10)
    return {
        "image": chart(lambda ax: gantt.draw_gantt(ax, problem, operations), "Gantt chart", (10, height)),
        "types": list(gantt.type_colours(operations).items())[:60],
        "setup": gantt.SETUP_COLOUR if any(each.setup < each.start for each in operations) else None,
        "shown": gantt.MOST_BARS if len(operations) > gantt.MOST_BARS else None,
    }


def _timetable(problem: Problem, order: np.ndarray) -> dict[str, Any]:
    height = 1.0 + 0.22 * min(problem.size, gantt.MOST_NAMED_STOPS)
    label = "Arrivals and departures against the time windows"
    return {
        "image": chart(lambda ax: gantt.draw_timetable(ax, problem, order), label, (10, height)),
        "summary": problem.describe_times(order),
        "legend": list(gantt.TIME_COLOURS.items()),
    }


def _edges(saved: SavedRun, layout: Layout) -> dict[str, Any] | None:
    population = saved.population()
    if len(population) < 2:
        return None
    tours = population[:: len(population) * saved.problem.size // MOST_COUNTED_EDGES + 1]
    tails, heads, shares = maps.edge_shares(saved.problem, tours)
    counts = np.bincount(maps.band_of(shares), minlength=len(maps.BANDS)).tolist()
    return {
        "image": picture(
            lambda ax: maps.draw_edge_shares(ax, layout, tails, heads, shares), "Edge frequencies"
        ),
        "bands": list(zip(maps.BANDS, counts, strict=True)),
        "counted": len(tours),
        "tours": len(population),
    }


def _island_colours(islands: list[dict[str, Any]]) -> tuple[list[str], list[tuple[str, str]]]:
    """Return each island's colour, and the legend.

    Islands have a colour each if the palette is large enough, and are otherwise coloured by crossover.
    """
    if len(islands) <= len(PALETTE):
        labels = [f"{index} · {island['crossover']}" for index, island in enumerate(islands)]
    else:
        labels = [island["crossover"] for island in islands]
    legend = {label: colour(index) for index, label in enumerate(dict.fromkeys(labels))}
    return [legend[label] for label in labels], list(legend.items())


def _progress(digest: Digest, colours: list[str]) -> dict[str, Any]:
    parts: dict[str, Any] = dict.fromkeys(("overall", "island_best", "island_mean", "entropy", "migration"))
    if any(line["best"] is not None for line in digest.lines):
        parts["overall"] = chart(lambda ax: curves.draw_progress(ax, digest.lines), "Cost over time")
        if lines := [line for line in digest.detailed if len(line["islands"]) == len(colours)]:
            for key in ("best", "mean"):
                parts[f"island_{key}"] = _island_chart(lines, key, colours, digest.lines[-1]["best"])
    if any(line.get("entropy") is not None for line in digest.lines):
        parts["entropy"] = chart(lambda ax: curves.draw_entropy(ax, digest.lines), "Edge entropy over time")
    if sent := {
        route: tours for route, tours in digest.migrations.items() if tours and max(route) < len(colours)
    }:
        image = chart(lambda ax: draw_migration(ax, sent, colours), "Migration graph")
        parts["migration"] = {
            "image": image,
            "tours": sum(sent.values()),
            "is_graph": len(colours) <= MOST_NODES,
        }
    return parts


def _load(digest: Digest) -> dict[str, Any] | None:
    if not digest.worker_seconds:
        return None
    share = digest.busy_seconds / digest.worker_seconds
    return {
        "per_cent": round(100 * share),
        "workers": counted(digest.lines[-1].get("workers", 1), "worker"),
        "is_high": share >= WELL_USED,
        "image": chart(lambda ax: curves.draw_busy(ax, digest.lines), "How busy the workers were over time"),
    }


def _island_chart(lines: list[dict[str, Any]], key: str, colours: list[str], best: float | None) -> str:
    every = len(colours) // 1000 + 1
    lines = [lines[index] for index in thinned(len(lines), MOST_ISLAND_POINTS * every // len(colours))]
    costs = np.array([curves.column(line["islands"][::every], key) for line in lines])
    seconds = curves.column(lines, "seconds")
    return chart(
        lambda ax: curves.draw_islands(ax, seconds, costs, colours[::every], best or None),
        f"The {key} cost of each island over time",
    )


def _credits(digest: Digest, islands: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return each crossover's new bests and share of the cost saved, including those that found none."""
    seen = [island["crossover"] for line in digest.detailed for island in line["islands"]]
    names = dict.fromkeys([*seen, *(island["crossover"] for island in islands), *digest.savings])
    saved = sum(digest.savings.values()) or 1
    rows = [
        {"name": name, "bests": digest.improvements[name], "share": 100 * digest.savings.get(name, 0) / saved}
        for name in names
    ]
    return sorted(rows, key=lambda row: -row["share"])


def _config_text(path: Path) -> str:
    text = path.read_text("utf-8", "replace") if is_plain(path) else ""  # a link could lead to a secret
    cut = len(text) > MOST_CONFIG_CHARACTERS
    return text[:MOST_CONFIG_CHARACTERS] + f"\n… the rest is in {CONFIG}" if cut else text
