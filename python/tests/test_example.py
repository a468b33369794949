"""The unit commitment example is right, and the benchmark runs."""

import itertools
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import overhead
import pytest
import unit_commitment as example
from problems import Array


def schedules(hours: int, rest: int) -> list[Array]:
    """Every pattern whose runs last `rest` hours, but for the first pause and the last run."""
    allowed = []
    for on in itertools.product([0.0, 1.0], repeat=hours):
        runs = [len(list(run)) for _, run in itertools.groupby((0.0, *on))]
        if all(length >= rest for length in runs[1:-1]):
            allowed.append(np.array(on))
    return allowed


def test_a_stations_plan_is_the_best_of_all() -> None:
    random = np.random.default_rng(2)
    for station in example.generate(12, 9, seed=2)[0]:
        price = random.uniform(-100, 170, 9)
        output = station.output(price)
        values = [station.cost(on, output) - price @ (on * output) for on in schedules(9, station.rest)]
        assert example.plan(station, price)[0] == pytest.approx(min(values))


def test_the_bound_and_the_schedule_enclose_the_optimum() -> None:
    stations, demand = example.generate(3, 3, seed=1)
    every = itertools.product(*(schedules(3, station.rest) for station in stations))
    optimum = min(example.schedule_cost(stations, demand, list(on)) for on in every)
    with ThreadPoolExecutor(2) as pool:
        result, progress = example.solve(stations, demand, pool, 2)
    assert result.success and 0.8 * optimum < result.fun <= optimum * (1 + 1e-9)
    assert progress.costs[-1] >= optimum * (1 - 1e-9)


def test_the_program_draws_its_plot(tmp_path: Path) -> None:
    command = [sys.executable, example.__file__, "--stations=6", "--hours=12", "--plot=prices.png"]
    assert "gap" in subprocess.check_output(command, cwd=tmp_path, text=True)
    assert (tmp_path / "prices.png").read_bytes().startswith(b"\x89PNG")


def test_the_benchmark_gives_a_row() -> None:
    assert all(float(cell) > 0 for cell in overhead.row(2).strip("|").split("|"))
