"""Each feature of `Solver`, on a problem whose answer is known."""

import math
import pickle
from pathlib import Path

import bundleopt
import numpy as np
import pytest
import scipy.sparse
from bundleopt import Solver, Status
from problems import START, TARGET, WEIGHT, Array, distance, near, term


def test_options(tmp_path: Path) -> None:
    solver = Solver(START, convex=np.True_, max_evaluations=np.int64(7), time_limit=2**40, method="kiwiel")
    (tmp_path / "run.opt").write_text("tolerance 1e-3\n")
    solver.read_options(tmp_path / "run.opt")
    assert [solver.get_int("convex"), solver.get_int("max_evaluations")] == [1, 7]
    assert [solver.get_real("time_limit"), solver.get_real("tolerance")] == [2**40, 1e-3]
    assert solver.get_string("method") == "kiwiel" and "3 variables" in repr(solver)
    assert bundleopt.options()["max_evaluations"].type == "int"


def test_a_sum_in_every_form() -> None:
    solver = Solver(START, convex=True, components=3, controllable_accuracy=True)
    for x in solver.requests():
        assert 0 <= solver.component_accuracy(0) <= solver.requested_accuracy()
        assert solver.component_cutoff(0) > -math.inf
        solver.supply_component(0, *term(0, x))
        solver.supply_component(1, term(1, x)[0], scipy.sparse.csr_array([term(1, x)[1]]))
        solver.supply_sparse(2, term(2, x)[0], [2], term(2, x)[1][2:])
        solver.supply_cut(0, 1 - x[0], [-1, 0, 0])
    near(solver.result().x, TARGET)


def test_several_objectives() -> None:
    solver = Solver([5.0], objectives=2)
    for x in solver.requests():
        for k in range(2):
            solver.supply_objective(k, abs(x[0] - k), np.sign(x - k))
    assert -1e-4 <= solver.x[0] <= 1 + 1e-4
    near(solver.get_vector("objective_values"), abs(solver.x - [0, 1]))


def test_a_nonsmooth_constraint_and_its_multiplier() -> None:
    solver = Solver(START, convex=True, constraints=1)
    for x in solver.requests():
        solver.supply(*distance(x))
        solver.supply_constraint(0, abs(x[2]) - 2, [0, 0, np.sign(x[2])])
    near(solver.x, [1, -2, 2])
    near(solver.get_vector("constraint_multipliers"), [3])


def test_feasibility_cuts() -> None:
    solver = Solver([9, 9, 9], convex=True)
    for x in solver.requests():
        if x[0] > 0.5 + 1e-9:
            solver.supply_infeasible(0, x[0] - 0.5, [1, 0, 0])
        elif x[2] > 2 + 1e-9:
            solver.supply_infeasible_sparse(0, x[2] - 2, [2], [1])
        else:
            solver.supply(*distance(x))
    near(solver.x, [0.5, -2, 2])


def test_supplied_curvature() -> None:
    solver = Solver(START, method="noll", noll_curvature="supplied")
    for x in solver.requests():
        solver.supply(float(np.sum((x - TARGET) ** 2)), 2 * (x - TARGET))
        solver.supply_curvature(2 * np.eye(3))
    near(solver.value, 0)


def test_the_feasible_set_changes() -> None:
    solver = Solver(START, convex=True)
    solver.set_bounds(upper=2)
    near(solver.minimize(distance).x, [1, -2, 2])
    solver.set_bounds()
    solver.add_linear_constraint([0, 2], [1, 1], upper=3)
    solver.add_linear_constraints([[0, 1, 0], [0, 0, 0]], lower=-1)
    near(solver.minimize(distance).x, [0, -1, 3])
    near(solver.get_vector("row_multipliers"), [1, -2, 0])
    solver.set_linear_constraint_bounds(0, -math.inf, math.inf)
    solver.set_ball([1, -1, 0], 0.5)
    solver.set_linear_term([0, 0, 100])
    solver.move_centre([1, -1, 0])
    near(solver.minimize(distance).x[2], -0.5)


def test_a_scaling_shapes_the_first_step() -> None:
    solver = Solver([0.0, 0.0], convex=True)
    solver.set_scaling([1e3, 1e-3])
    solver.step()
    solver.supply(2.0, [-1e-3, -1e3])
    _, x = solver.step()
    near(1e-6 * x[0] / x[1], 1)


def test_cuts_pass_from_one_run_to_the_next() -> None:
    first, second = Solver(START, convex=True), Solver(START, convex=True)
    cold = first.minimize(distance)
    for cut in range(first.get_int("cuts")):
        constant, g = first.get_cut_terms(cut)
        assert constant + g @ cold.x <= cold.fun
        second.add_cut(0, constant, g)
    warm = second.minimize(distance)
    near(warm.x, cold.x)
    assert warm.nfev < cold.nfev


def test_variables_come_and_go() -> None:
    def oracle(x: Array) -> tuple[float, Array]:
        f, g = distance(np.r_[x, np.zeros(3 - len(x))])
        return f, g[: len(x)]

    solver = Solver([0.0], convex=True)
    for x in solver.requests():
        solver.supply(*oracle(x))
        solver.attach_primal(distance(np.r_[x, 0, 0])[1])
    cuts = [solver.get_cut(cut, 3) for cut in range(solver.get_int("cuts"))]
    assert {function for function, _ in cuts} == {0} == {solver.get_cut(0)[0]}
    solver.add_variables(2, upper=[9, 2], entries=[slope[1:] for _, slope in cuts])
    for x in solver.requests():
        solver.supply(*oracle(x))
        solver.attach_primal(oracle(x)[1])
    near(solver.x, [1, -2, 2])
    solver.reorder_variables([2, 0, 1])
    near(solver.x, [2, 1, -2])
    solver.remove_variables([0])
    assert solver.dimension == 2 == len(solver.step()[1])


def test_revised_cuts() -> None:
    solver = Solver(START, convex=True)
    solver.minimize(distance)
    solver.revise_cuts(np.full(solver.get_int("cuts"), 5))
    near(solver.minimize(lambda x: (distance(x)[0] + 5, distance(x)[1])).fun, 5)
    solver.revise_cuts()
    near(solver.minimize(lambda x: distance(x - 1)).x, TARGET + 1)


def test_primal_recovery() -> None:
    """The cheapest items of a table that add up to 2.5, whose relaxation takes half of the third."""
    cost = np.array([[4.0, 1.0], [3.0, 2.0]])
    solver = Solver([0.0], convex=True, maximize=True)
    for price in solver.requests():
        taken = cost < price
        solver.supply(np.sum((cost - price) * taken) + 2.5 * price[0], [2.5 - taken.sum()])
        solver.attach_primal(taken)
    near(solver.value, 4.5)
    near(solver.get_primal(0, (2, 2)), [[0, 1], [0.5, 1]])
    near(solver.get_primal_at("point", 0, (2, 2)), cost < solver.x)


def test_tasks_in_any_order() -> None:
    random = np.random.default_rng(3)
    solver = Solver(START, convex=True, components=3)
    tasks: list[bundleopt.Task] = []
    while True:
        while len(tasks) < 3 and (new := solver.next_task()):
            assert new.accuracy == 0 and new.cutoff == solver.cutoff()
            tasks.append(pickle.loads(pickle.dumps(new)))
        if solver.ended:
            break
        task = tasks.pop(random.integers(len(tasks)))
        f, g = term(task.function, task.x)
        way = random.integers(3)
        if way == 0:
            solver.return_task(task.ticket)
        elif way == 1:
            solver.supply_task(task.ticket, f, g)
        else:
            with solver.answering(task.ticket):
                solver.supply_sparse(task.function, f, [task.function], [g[task.function]])
    assert solver.status is Status.CONVERGED
    near(solver.x, TARGET)


def test_the_log_goes_to_one_place(tmp_path: Path, capsys: pytest.CaptureFixture[str]) -> None:
    Solver(START).minimize(distance)
    Solver(START, log_level=1, log_file=tmp_path / "run.log").minimize(distance)
    lines: list[str] = []
    solver = Solver(START, log_level=1)
    solver.set_log_callback(lines.append)
    solver.clone().minimize(distance)
    assert capsys.readouterr().out == ""
    Solver(START, log_level=1).minimize(distance)
    for log in capsys.readouterr().out, (tmp_path / "run.log").read_text(), "\n".join(lines):
        assert "converged" in log


def test_any_layout_of_an_array_gives_the_same_run() -> None:
    def strided(x: Array) -> tuple[float, Array]:
        f, g = distance(x)
        return f, np.repeat(g, 2).astype(">f4")[::2, None]

    assert bundleopt.minimize(strided, WEIGHT[::-1]).fun == bundleopt.minimize(distance, (3, 2, 1)).fun
