import os
import pty
import re
import signal
import subprocess
import sys

from rich.console import Console

from islands.cli.live import LiveView
from islands.running.driver.observer import Progress
from islands.search.protocol import IslandReport


def test_a_terminal_shows_islands_best_and_time_left_until_ctrl_c(repository, tmp_path):
    terminal, far_end = pty.openpty()
    problem = repository / "examples" / "uniform1000.tsp"
    options = [
        "--time-limit",
        "2m",
        "--backend",
        "local",
        "--set",
        "islands=[{crossover: eax-rand, count: 2}]",
    ]
    command = [sys.executable, "-m", "islands", "solve", problem, *options]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100", "LINES": "30"}
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment, stderr=far_end, stdout=subprocess.PIPE
    ) as run:
        os.close(far_end)
        screen = b""
        while b" busy" not in screen:
            screen += os.read(terminal, 4096)
        run.send_signal(signal.SIGINT)
        printed = run.communicate(timeout=60)[0].decode()
    os.close(terminal)
    text = re.sub(r"\x1b\[[0-9;?]*\w", "", screen.decode(errors="replace"))
    assert re.search(
        r"0 +eax-rand.*\n1 +eax-rand.*\nbest \d+ .* \d:\d\d left +\d+ workers? \d+% busy", text
    ), text
    assert run.returncode == 130 and "Interrupted" in printed and "\x1b" not in printed


def test_many_islands_fit_a_small_terminal():
    islands = [IslandReport("[bold]mine:cross", 9, 500.0 - i, 600.0, 1, 1, 1) for i in range(100)]
    view, console = LiveView(), Console(width=60, height=15, markup=False, record=True)
    view.epoch(Progress(3, 3700.0, None, 401, True, 99, islands, None, 0, None, 8, 0.5))
    console.print(view.render(60, 15))
    lines = console.export_text().splitlines()
    assert len(lines) < 15 and any(re.match(r"99 +\[bold]mine:cross +9 +401", line) for line in lines)
    assert "best 401" in lines[-2] and "1:01:40" in lines[-2] and "8 workers 50% busy" in lines[-2]


def test_large_figures_and_long_names_stay_whole_in_80_columns():
    island = IslandReport(
        "my_operators:a_long_named_crossover", 4096, 713_812_345.0, 714e6, 10**10, 10**8, 10**6, 9e4, 5e7
    )
    view, console = LiveView(), Console(width=80, height=24, markup=False, record=True)
    view.epoch(Progress(12_345, 9e4, 9e4, 713_812_345, True, 0, [island] * 2, None, 0, 7e8, 256, 0.5))
    console.print(view.render(80, 24))
    text = console.export_text()
    assert len(re.findall(r"(?m)^\d +my_op.* 4096 +713812345 +714000000 +50.0% +100,000,000", text)) == 2
