"""Bad input, exceptions, Ctrl-C, threads and copies lose nothing."""

import copy
import gc
import math
import os
import pickle
import signal
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import bundleopt
import numpy as np
import pytest
from bundleopt import ArgumentError, OptionError, OrderError, Solver
from problems import START, TARGET, Array, distance, near, term

REFUSALS: list[tuple[Callable[[Any], object], type[bundleopt.Error], str]] = [
    (lambda solver: solver.supply(1, [1, 2]), ArgumentError, "g has 2 entries, but needs 3"),
    (lambda solver: solver.supply(1, [1, None, 2]), ArgumentError, "real numbers"),
    (lambda solver: solver.supply(1, [1j, 0, 0]), ArgumentError, "real numbers"),
    (lambda solver: solver.supply(1, START, -1e-12), ArgumentError, "f_error"),
    (lambda solver: solver.supply_component(2**32, 1, START), ArgumentError, "out of range"),
    (lambda solver: solver.supply_sparse(0, 1, [2**32], [1]), ArgumentError, "out of range"),
    (lambda solver: solver.supply_sparse(0, 1, [0.5], [1]), ArgumentError, "whole numbers"),
    (lambda solver: solver.supply_sparse(0, 1, [0, 1], [1]), ArgumentError, "needs 2"),
    (lambda solver: solver.supply_cut(0, 1, START), OrderError, "."),
    (lambda solver: solver.component_cutoff(4), ArgumentError, "no component 4"),
    (lambda solver: solver.remove_variables([True, False, False]), ArgumentError, "whole numbers"),
    (lambda solver: solver.add_variables(-1), ArgumentError, "count"),
    (lambda solver: solver.add_linear_constraints(np.eye(2)), ArgumentError, "need 3 columns"),
    (lambda solver: solver.add_linear_constraints(np.eye(3), [0, 0, 2], 1), ArgumentError, r"lower\[2\]"),
    (lambda solver: solver.set_bounds(np.zeros((3, 3))), ArgumentError, "must be a vector"),
    (lambda solver: solver.set(max_evaluations=2**32 + 5), OptionError, "must be in"),
    (lambda solver: solver.set(tolerance=None), OptionError, "cannot be None"),
    (lambda solver: solver.set(convex=True), OptionError, "before the first step"),
    (lambda solver: solver.get_vector("pointt"), OptionError, 'did you mean "point"'),
    (lambda solver: solver.save("run\0.bundle"), ArgumentError, "null character"),
    (lambda solver: solver.load_memory(b"not one"), bundleopt.CheckpointError, "checkpoint"),
    (lambda solver: Solver([]), ArgumentError, "variables|n "),
    (lambda solver: Solver([math.nan]), ArgumentError, "finite"),
]


def outcome(solver: Solver) -> tuple[list[float], int]:
    result = solver.minimize(distance)
    return result.x.tolist(), result.nfev


def under_way() -> Solver:
    solver = Solver(START)
    for _ in range(3):
        solver.supply(*distance(solver.step()[1]))
    solver.step()
    return solver


@pytest.mark.parametrize(("call", "kind", "message"), REFUSALS)
def test_a_refusal_changes_nothing(
    call: Callable[[Any], object], kind: type[Exception], message: str
) -> None:
    solver = under_way()
    with pytest.raises(kind, match=message) as caught:
        call(solver)
    assert outcome(solver) == outcome(Solver(START))
    assert pickle.loads(pickle.dumps(caught.value)).args == caught.value.args


@pytest.mark.parametrize("kind", [KeyboardInterrupt, ZeroDivisionError, StopIteration])
def test_an_exception_of_the_oracle_or_the_log_passes_through(kind: type[BaseException]) -> None:
    def fail(_: object) -> Any:
        raise kind

    solver = under_way()
    with pytest.raises(kind):
        solver.minimize(fail)
    solver.set(log_level=3)
    solver.set_log_callback(fail)
    with pytest.raises(kind):
        solver.minimize(distance)
    solver.set(log_level=0)
    assert outcome(solver) == outcome(Solver(START))


def test_a_sum_goes_on_from_a_half_answered_request() -> None:
    def run(solver: Solver, calls: int) -> None:
        for x in solver.requests():
            for k in solver.unanswered():
                if (calls := calls - 1) < 0:
                    return
                solver.supply_component(k, *term(k, x))

    steady, interrupted = Solver(START, components=3), Solver(START, components=3)
    run(steady, 10_000)
    while not interrupted.ended:
        run(interrupted, 2)
        interrupted = pickle.loads(pickle.dumps(interrupted))
    assert steady.ended and interrupted.x.tolist() == steady.x.tolist()


def test_a_task_that_was_never_seen_is_handed_out_again() -> None:
    def interrupt(_: str) -> None:
        raise KeyboardInterrupt

    solver = Solver(START, log_level=1)
    solver.set_log_callback(interrupt)
    with pytest.raises(KeyboardInterrupt):
        solver.next_task()
    assert solver.get_int("tasks_outstanding") == 0 and solver.next_task()


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe")
def test_a_step_lets_other_threads_run_and_survives_ctrl_c(tmp_path: Path) -> None:
    """The step logs to a full pipe, so it cannot return until another thread has run Python code."""
    os.mkfifo(tmp_path / "log")
    pipe = os.open(tmp_path / "log", os.O_RDWR | os.O_NONBLOCK)
    with pytest.raises(BlockingIOError):
        while True:
            os.write(pipe, b".")
    solver = Solver(START, log_level=1, log_file=tmp_path / "log")

    def interrupt_and_drain() -> None:
        # The line reaches the handle just before it goes to the file.
        while not solver._handle.lines:
            os.sched_yield()
        os.kill(os.getpid(), signal.SIGINT)
        os.read(pipe, 1 << 20)

    # A shell starts its background jobs with this signal ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    thread = threading.Thread(target=interrupt_and_drain)
    thread.start()
    with pytest.raises(KeyboardInterrupt):
        solver.step()
    thread.join()
    signal.signal(signal.SIGINT, before)
    assert outcome(solver) == outcome(Solver(START))
    os.close(pipe)


def test_threads_share_a_solver() -> None:
    solver = Solver(START, convex=True, components=3)

    def answer(k: int, x: Array) -> None:
        solver.supply_component(k, *term(k, x))

    with ThreadPoolExecutor(3) as pool:
        for x in solver.requests():
            list(pool.map(answer, range(3), [x] * 3))
    near(solver.x, TARGET)


def test_every_copy_goes_on_alike(tmp_path: Path) -> None:
    solver = under_way()
    vars(solver)["notes"] = ["kept"]
    solver.save(tmp_path / "lauf-ä")
    whole = [copy.copy(solver), copy.deepcopy(solver), pickle.loads(pickle.dumps(solver))]
    assert all(vars(twin)["notes"] == ["kept"] and twin.status is solver.status for twin in whole)
    loaded = [Solver.load(tmp_path / "lauf-ä"), Solver.load_memory(bytearray(solver.save_memory()))]
    expected = outcome(solver)
    assert [outcome(twin) for twin in whole + loaded] == [expected] * 5


@pytest.mark.parametrize("options", [{}, {"convex": True}, {"max_evaluations": 2}, {"target": 5}])
def test_a_loaded_run_reports_its_ending(options: dict[str, Any], capsys: pytest.CaptureFixture[str]) -> None:
    def report(solver: Solver) -> tuple[object, ...]:
        result = solver.result()
        return result.status, result.success, result.proved, result.message

    solver = Solver(START, **options)
    solver.minimize(distance)
    assert report(Solver.load_memory(solver.save_memory())) == report(solver)

    solver.set(log_level=3, max_evaluations=1000)
    solver.set_bounds(upper=2)
    checkpoint = solver.save_memory()
    loaded = Solver.load_memory(checkpoint)
    assert loaded.save_memory() == checkpoint and capsys.readouterr().out == "", "loading starts no work"
    assert loaded.ended or not loaded.result().proved


def test_only_a_missing_checkpoint_is_not_found(tmp_path: Path) -> None:
    with pytest.raises(FileNotFoundError):
        Solver.load(tmp_path / "none")
    with pytest.raises(bundleopt.CheckpointError):
        Solver.load(tmp_path)


def test_a_solver_is_freed_without_the_garbage_collector() -> None:
    gc.disable()
    handle = weakref.ref(under_way()._handle)
    assert handle() is None
    gc.enable()
