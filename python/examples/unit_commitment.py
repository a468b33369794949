"""Unit commitment by Lagrangian relaxation, with the units solved on a pool of processes.

Power stations must cover the demand of each hour at the least cost. Each has a cost of starting, and must
stay on or off for some hours at a time. With a price on each hour's demand, every station can plan alone:

    L(price) = price @ demand + the sum over stations of min (cost - price @ output)

L is concave, and every value of it is a lower bound on the cost. Bundle maximises it, and mixes the stations'
plans as it goes. Rounding that mixture gives a schedule, whose cost is an upper bound.

The data is generated. The plot needs matplotlib.
"""

import argparse
import math
import sys
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from dataclasses import dataclass, field
from pathlib import Path

import bundleopt
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

IMPORT_PRICE = 150.0
"""What the stations do not cover is bought at this price, so no hour's price is higher."""
THRESHOLDS = (0.2, 0.35, 0.5, 0.65)
"""The shares of being on from which a station is rounded up. More find cheaper schedules, more slowly."""
REPORT_EVERY = 3
"""In rounds of one answer a station. A report costs about as much as one round for each threshold."""


@dataclass(frozen=True)
class Station:
    least: float
    most: float
    """The output in MW while it is on."""
    idle_cost: float
    linear_cost: float
    quadratic_cost: float
    start_cost: float
    rest: int
    """The fewest hours for which it stays on, or off."""

    def output(self, price: Array) -> Array:
        """The most profitable output in each hour, if it is on."""
        return np.clip((price - self.linear_cost) / (2 * self.quadratic_cost), self.least, self.most)

    def running_cost(self, output: Array) -> Array:
        return self.idle_cost + (self.linear_cost + self.quadratic_cost * output) * output

    def cost(self, on: Array, output: Array) -> float:
        starts = np.sum(np.diff(on, prepend=0) > 0)
        return float(on @ self.running_cost(output) + self.start_cost * starts)


def generate(count: int, hours: int, seed: int) -> tuple[list[Station], Array]:
    """From large stations that are cheap and slow, to small ones that are dear and quick; and the demand."""
    random = np.random.default_rng(seed)
    stations = []
    for size in np.linspace(1, 0.15, count):
        most = 400 * size * random.uniform(0.8, 1.2)
        stations.append(
            Station(
                least=0.35 * most,
                most=most,
                idle_cost=most * random.uniform(2, 4),
                linear_cost=(60 - 45 * size) * random.uniform(0.9, 1.1),
                quadratic_cost=random.uniform(2, 5) / most,
                start_cost=most * random.uniform(15, 40),
                rest=round(1 + 6 * size),
            )
        )
    phase = 2 * np.pi * np.arange(hours) / 24
    load = 0.64 - 0.2 * np.cos(phase - 0.6) - 0.1 * np.cos(2 * phase - 1.2) + random.normal(0, 0.01, hours)
    return stations, load * sum(station.most for station in stations)


def cheapest_hours(hourly_cost: Array, start_cost: float, rest: int) -> Array:
    """When to be on, as 0 or 1 for each hour, by dynamic programming over whole runs. It starts off."""
    hours = len(hourly_cost)
    total = [0.0, *np.cumsum(hourly_cost).tolist()]
    # free[t] is the least cost of the hours before t that leaves it free to start at t, and their runs.
    free: list[tuple[float, tuple[range, ...]]] = [(0.0, ())] * (hours + 1)
    for start in range(hours):
        cost, runs = free[start]
        if cost < free[start + 1][0]:
            free[start + 1] = free[start]
        for stop in range(min(start + rest, hours), hours + 1):
            longer, ready = cost + start_cost + total[stop] - total[start], min(stop + rest, hours)
            if longer < free[ready][0]:
                free[ready] = longer, (*runs, range(start, stop))
    on = np.zeros(hours)
    for run in free[hours][1]:
        on[run] = 1
    return on


def plan(station: Station, price: Array) -> tuple[float, Array, Array]:
    """The oracle: a station's least cost less revenue, a supergradient of that, and the hours it is on."""
    output = station.output(price)
    on = cheapest_hours(station.running_cost(output) - price * output, station.start_cost, station.rest)
    return station.cost(on, output) - float(price @ (on * output)), -on * output, on


def schedule_cost(stations: list[Station], demand: Array, on: list[Array]) -> float:
    """The cost of meeting the demand with these stations on. Bisection finds each hour's marginal price."""
    low, high = np.zeros_like(demand), np.full_like(demand, IMPORT_PRICE)
    for _ in range(30):
        price = (low + high) / 2
        short = sum(hours * each.output(price) for each, hours in zip(stations, on, strict=True)) < demand
        low, high = np.where(short, price, low), np.where(short, high, price)
    outputs = [hours * each.output(high) for each, hours in zip(stations, on, strict=True)]
    imports = np.maximum(demand - sum(outputs), 0).sum()
    return float(IMPORT_PRICE * imports + sum(map(Station.cost, stations, on, outputs)))


def rounded_cost(solver: bundleopt.Solver, stations: list[Station], demand: Array) -> float:
    """The cost of the best schedule that follows the solver's mixture of plans, as far as the rests allow."""
    shares = [solver.get_primal(k, len(demand)) for k in range(len(stations))]

    def rounded(level: float) -> list[Array]:
        return [
            cheapest_hours(level - share, 0, each.rest) for each, share in zip(stations, shares, strict=True)
        ]

    return min(schedule_cost(stations, demand, rounded(level)) for level in THRESHOLDS)


@dataclass
class Progress:
    rounds: list[float] = field(default_factory=list)
    bounds: list[float] = field(default_factory=list)
    costs: list[float] = field(default_factory=list)

    def report(self, solver: bundleopt.Solver, stations: list[Station], demand: Array) -> None:
        if math.isnan(solver.value):
            return
        rounds, bound = solver.get_int("tasks_answered") / len(stations), solver.value
        cost = min([rounded_cost(solver, stations, demand), *self.costs])
        self.rounds.append(rounds)
        self.bounds.append(bound)
        self.costs.append(cost)
        gap = 1 - bound / cost
        line = f"round {rounds:4.0f}   bound {bound:12,.0f}   schedule {cost:12,.0f}   gap {gap:8.3%}"
        print(line, end="\r" if sys.stdout.isatty() and not solver.ended else "\n", flush=True)


def solve(
    stations: list[Station], demand: Array, pool: Executor, workers: int
) -> tuple[bundleopt.Result, Progress]:
    start = np.full(len(demand), np.mean([station.linear_cost for station in stations]))
    solver = bundleopt.Solver(start, maximize=True, convex=True, components=len(stations), tolerance=1e-5)
    solver.set_bounds(0, IMPORT_PRICE)
    solver.set_linear_term(demand)

    progress = Progress()
    running: dict[Future[tuple[float, Array, Array]], bundleopt.Task] = {}
    while True:
        while len(running) < workers and (task := solver.next_task()):
            running[pool.submit(plan, stations[task.function], task.x)] = task
        if solver.ended:
            break
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            value, supergradient, on = future.result()
            solver.supply_task(running.pop(future).ticket, value, supergradient)
            solver.attach_primal(on)
            if solver.get_int("tasks_answered") % (REPORT_EVERY * len(stations)) == 0:
                progress.report(solver, stations, demand)
    progress.report(solver, stations, demand)
    return solver.result(), progress


def plot(prices: Array, demand: Array, progress: Progress, path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator

    figure = Figure(figsize=(8, 7.5), layout="constrained")
    load, price, gap = figure.subplots(3, 1, squeeze=False, height_ratios=[1, 1.4, 1.6])[:, 0]
    load.stairs(demand, baseline=None, color="grey")
    load.set(title="Demand", ylabel="MW")
    price.stairs(prices, baseline=None)
    price.set(title="Prices", xlabel="hour", ylabel="cost per MWh")
    price.sharex(load)
    gaps = 100 * (1 - np.divide(progress.bounds, progress.costs))
    gap.semilogy(progress.rounds, gaps, ".-")
    gap.set(title=f"Gap between the best schedule and the bound: {gaps[-1]:.2f}%", ylabel="% of the cost")
    gap.yaxis.set_major_formatter("{x:g}")
    gap.yaxis.set_minor_locator(LogLocator(subs=(2, 5)))
    gap.yaxis.set_minor_formatter("{x:g}")
    gap.set_xlabel("rounds of one answer a station")
    for axes in (load, price, gap):
        axes.grid(alpha=0.3)
    figure.savefig(path, dpi=110)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--stations", type=int, default=30)
    parser.add_argument("--hours", type=int, default=48)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--plot", type=Path, help="where to save a picture of the prices and the gap")
    arguments = parser.parse_args()
    if min(arguments.stations, arguments.hours, arguments.workers) < 1:
        parser.error("there must be at least one station, one hour and one worker")

    stations, demand = generate(arguments.stations, arguments.hours, arguments.seed)
    with ProcessPoolExecutor(arguments.workers) as pool:
        result, progress = solve(stations, demand, pool, arguments.workers)
    print(f"{result.status}: {result.message}")
    if arguments.plot:
        plot(result.x, demand, progress, arguments.plot)
    return 0 if result.success else 1


if __name__ == "__main__":
    sys.exit(main())
