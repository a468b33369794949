// Tasks, feasibility cuts, changed functions and the pool of threads, through the C++ headers.
#include <bundle_pool.hpp>

#include <atomic>
#include <cmath>
#include <cstdio>

using bundle::Solver;
using bundle::Status;
using Vector = std::vector<double>;

namespace {

int failures = 0;

void expect(bool holds, const char *claim) {
    if (!holds) failures++, std::printf("failed: %s\n", claim);
}

constexpr int parts = 41;

Solver sum_of_distances() {
    Solver solver({0.0, 0.0});
    solver.set("convex", true);
    solver.set("components", parts);
    return solver;
}

// Component k is the 1-norm of x - (k, -k), and needs x[0] >= k - 15. So the median (20, -20) moves to (25, -20).
void distance(const bundle::Request &request, bundle::Answer &answer) {
    const double k = request.function, right = request.x[0] - k, up = request.x[1] + k;
    answer.violation = -15 - right;
    answer.f = std::abs(right) + std::abs(up);
    answer.g = answer.violation > 0 ? Vector{-1, 0} : Vector{std::copysign(1.0, right), std::copysign(1.0, up)};
    answer.primal = {answer.g[1]};
}

bool is_at(const Solver &solver, double first, double second) {
    Vector x(2);
    solver.get_vector("point", x);
    return std::abs(x[0] - first) + std::abs(x[1] - second) < 1e-2;
}

void any_number_of_threads() {
    for (const int threads : {0, 1, 4, 64}) {
        Solver solver = sum_of_distances();
        const Status status = bundle::minimize_in_parallel(solver, threads, distance);
        Vector slope(1);
        solver.get_primal(parts - 1, slope);
        expect(status == Status::converged && is_at(solver, 25, -20), "the pool finds the minimum");
        expect(std::abs(slope[0] - 1) < 1e-6, "the pool attaches primal vectors");
        expect(solver.get_int("tasks_outstanding") == 0, "the pool leaves no task out");
    }
}

void an_oracle_that_throws_loses_nothing() {
    Solver solver = sum_of_distances();
    std::atomic<int> calls = 0;
    auto flaky = [&](const bundle::Request &request, bundle::Answer &answer) {
        if (++calls == 30) throw std::range_error("from the oracle");
        distance(request, answer);
    };
    try {
        bundle::minimize_in_parallel(solver, 3, flaky);
        expect(false, "the oracle's exception comes out");
    } catch (const std::range_error &) {
        expect(solver.get_int("tasks_outstanding") == 0, "its task is handed back");
    }
    expect(bundle::minimize_in_parallel(solver, 3, flaky) == Status::converged && is_at(solver, 25, -20),
           "the run goes on after it");
}

void tasks_by_hand() {
    Solver solver = sum_of_distances();
    Vector x(2);
    bundle::Task task, lost;
    solver.set("controllable_accuracy", true);
    for (int k = 0; k < parts; k++) solver.next_task(x, lost);
    expect(solver.next_task(x, task) == Status::wait, "the first point needs every answer");
    expect(solver.component_accuracy(1) > 0 && solver.component_cutoff(1) == bundle::infinity, "it has no cutoff");
    solver.return_task(lost.ticket);
    expect(solver.next_task(x, task) == Status::evaluate && task.function == lost.function, "lost work comes again");
    solver.supply_infeasible_sparse(task.function, 7, {1}, {1.0});
    solver.next_task(x, task);
    expect(std::abs(x[1] + 7) < 1e-9, "the next point meets the feasibility cut");
    solver.revise_cuts({2.0});
    solver.next_task(x, task);
    expect(std::abs(x[1] + 9) < 1e-9 && solver.get_int("tasks_outstanding") == 1, "and then the shifted one");
}

} // namespace

int main() {
    any_number_of_threads();
    an_oracle_that_throws_loses_nothing();
    tasks_by_hand();
    return failures == 0 ? 0 : 1;
}
