"""Draws readme.png: the islands' edges at two moments of one run, and the tour that it ends with."""

import io
import tempfile
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import islands
from islands.formats.generate import generate
from islands.reporting.layout import lay_out
from islands.reporting.maps import draw_edge_shares, edge_shares
from islands.reporting.style import MUTED
from islands.running.storage.saved_run import read_run

figure = Figure((10.5, 3.85), dpi=150, layout="constrained")
*stages, end = figure.subplots(1, 3)
with tempfile.TemporaryDirectory() as scratch:
    problem, folder = Path(scratch, "cities.tsp"), Path(scratch, "run")
    generate("uniform", 600, 1, problem)
    options = {"seed": 1, "backend": "local", "workers": 1}
    result = islands.solve(problem, **options)
    titles = "At the start: red edges are undecided", "The islands agree on more and more"
    for ax, epochs, title in zip(stages, (1, result.epochs * 2 // 3), titles, strict=True):
        islands.solve(problem, epochs=epochs, out=folder, resume=True, **options)
        saved = read_run(folder)
        draw_edge_shares(ax, lay_out(saved.problem), *edge_shares(saved.problem, saved.population()))
        ax.set_title(title, color=MUTED, fontsize=11)
result.plot(end).set_title("The best tour of the 600 cities", color=MUTED, fontsize=11)

figure.savefig(buffer := io.BytesIO())
picture = Image.open(buffer).convert("RGB").quantize(32, Image.Quantize.FASTOCTREE)
picture.save(Path(__file__).with_suffix(".png"), optimize=True)
