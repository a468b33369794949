"""Measures what the Python layer adds to an evaluation, in microseconds of processor time.

A run is recorded once, and its answers are then replayed, so that the oracle costs nothing. One replay goes
through `Solver`. The other makes the same C calls with arguments that are converted beforehand, which is the
least that any binding over ctypes could do.
"""

import time
from collections.abc import Callable

import bundleopt
import numpy as np
from bundleopt._arguments import Array, start_of
from bundleopt._library import c

REPEATS = 9
"""The quickest of these counts, as other work on the machine only ever adds time."""
CALLS = 2000

Answers = list[tuple[float, Array]]


def new_solver(n: int) -> bundleopt.Solver:
    return bundleopt.Solver(np.zeros(n), convex=True, max_evaluations=50)


def record(n: int) -> Answers:
    solver, answers = new_solver(n), []
    target, weight = np.cos(np.arange(n)), np.linspace(1, 10, n)
    for x in solver.requests():
        answers.append((float(weight @ np.abs(x - target)), weight * np.sign(x - target)))
        solver.supply(*answers[-1])
    return answers


def quickest(run: Callable[[], float]) -> float:
    return 1e6 * min(run() for _ in range(REPEATS))


def through_solver(n: int, answers: Answers) -> float:
    solver = new_solver(n)
    start = time.process_time()
    for f, g in answers:
        solver.step()
        solver.supply(f, g)
    return (time.process_time() - start) / len(answers)


def through_ctypes(n: int, answers: Answers) -> float:
    solver, x = new_solver(n), start_of(np.empty(n))
    handle, converted = solver._handle.pointer, [(f, g.tobytes()) for f, g in answers]
    start = time.process_time()
    for f, g in converted:
        c.bundle_step(handle, x)
        c.bundle_supply(handle, f, g, 0.0, 0.0)
    return (time.process_time() - start) / len(answers)


def one_call(call: Callable[[], object]) -> float:
    start = time.process_time()
    for _ in range(CALLS):
        call()
    return (time.process_time() - start) / CALLS


def row(n: int) -> str:
    answers = record(n)
    whole, bare = quickest(lambda: through_solver(n, answers)), quickest(lambda: through_ctypes(n, answers))
    # A step with no answer in between only repeats its request, so this is the way there and back.
    idle = new_solver(n)
    return f"| {n} | {whole:.1f} | {bare:.1f} | {quickest(lambda: one_call(idle.step)):.1f} |"


if __name__ == "__main__":
    print("| variables | an evaluation through `Solver` | by bare C calls | a `step` with nothing to do |")
    print("|---|---|---|---|", *map(row, (2, 10, 100, 1000)), sep="\n")
