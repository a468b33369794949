// Calls every function of bundle.hpp. The solver's own behaviour is tested in Rust; what can go wrong here is
// an argument's order, size or lifetime, or an exception's way out.
#include <bundle.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <fstream>

using bundle::Solver;
using bundle::Status;
using Vector = std::vector<double>;

static_assert(std::is_nothrow_move_constructible_v<Solver> && std::is_copy_assignable_v<Solver>);
static_assert(!std::is_convertible_v<const Vector &, bundle::Span<double>>, "step cannot write to a constant");
static_assert(!std::is_convertible_v<std::vector<float> &, Solver::Reals>);

namespace {

int failures = 0;

#define CHECK(...) ((__VA_ARGS__) ? void() : void((failures++, std::printf("line %d: %s\n", __LINE__, #__VA_ARGS__))))

const Vector best = {1, -2};

bool near(const Vector &actual, const Vector &expected) {
    return std::equal(actual.begin(), actual.end(), expected.begin(), expected.end(),
                      [](double a, double b) { return std::abs(a - b) <= 1e-4; });
}

// The 1-norm of the first two entries of x - best.
double kinks(const Vector &x, Vector &g) {
    g[0] = x[0] > best[0] ? 1 : -1;
    g[1] = x[1] > best[1] ? 1 : -1;
    return std::abs(x[0] - best[0]) + std::abs(x[1] - best[1]);
}

Solver convex_solver() {
    Solver solver({0.0, 0.0});
    solver.set("convex", true);
    return solver;
}

bool ends_at(Solver &solver, const Vector &expected) {
    Vector x(expected.size());
    const Status status = solver.minimize(kinks);
    solver.get_vector("point", x);
    return status == Status::converged && near(x, expected);
}

template <class Exception = bundle::Error, class Call> bool throws(const char *words, Call call) {
    try {
        call();
    } catch (const Exception &error) {
        return std::string_view(error.what()).find(words) != std::string_view::npos;
    }
    return false;
}

void one_call() {
    const bundle::Result result = bundle::minimize(kinks, std::array{5.0, 5.0},
                                                   {{"convex", 1}, {"tolerance", 1e-8}, {"method", "adaptive"}});
    CHECK(result.status == Status::converged && near(result.x, best) && result.value < 1e-7);
    CHECK(bundle::minimize(kinks, {5, 5}, {{"max_evaluations", 2}}).evaluations == 2);
    CHECK(bundle::status_name(result.status) == std::string("converged"));
    CHECK(bundle::version() == std::string(bundle_version()));
}

void options() {
    const auto all = bundle::list_options();
    const auto method = std::find_if(all.begin(), all.end(), [](auto &option) { return option.name == "method"; });
    CHECK(method != all.end() && method->default_value == "adaptive");
    Solver solver = convex_solver();
    std::ofstream("cpp.options") << "tolerance = 0.25\n";
    solver.read_options("cpp.options");
    std::remove("cpp.options");
    solver.set("error_model", "lower");
    CHECK(solver.get_real("tolerance") == 0.25 && solver.get_string("error_model") == "lower");
}

void integers_of_any_type() {
    const Vector start = {5, 5};
    const int n = 2;
    Solver solver({start.data(), n});
    solver.set("components", start.size());
    solver.set("max_evaluations", 7L);
    solver.set("bundle_size", 9U);
    CHECK(solver.get_int("components") == 2 && solver.get_int("max_evaluations") == 7);
    CHECK(throws("must be in", [&] { solver.set("max_evaluations", (1ULL << 32) + 5); }));
    CHECK(throws("-2 entries", [&] { solver.move_centre({start.data(), -n}); }));
    solver.move_centre({start.data(), start.size()});
    solver.move_centre({start.data(), start.end() - start.begin()});
    CHECK(bundle::minimize(kinks, {start.data(), n}, {{"max_evaluations", start.size()}}).evaluations == 2);
}

void changing_problem() {
    Solver solver = convex_solver();
    solver.set_scaling({2, 1});
    solver.set_bounds({-bundle::infinity, -1}, {});
    CHECK(ends_at(solver, {1, -1}));
    solver.set_bounds({}, {});
    solver.add_linear_constraint({1}, {2}, 1, bundle::infinity);
    CHECK(ends_at(solver, {1, 0.5}));
    solver.set_linear_constraint_bounds(0, -bundle::infinity, bundle::infinity);
    solver.set_ball({1, 3}, 1);
    CHECK(ends_at(solver, {1, 2}));
    solver.set_ball({}, bundle::infinity);
    solver.set_absolute_term({0, 3}, {0, 0.25});
    solver.set_quadratic_term({1}, {1}, {1});
    CHECK(ends_at(solver, {1, 0.25}));
    solver.set_absolute_term({});
    solver.set_quadratic_term({}, {}, {});
    solver.add_variables(1, {-1}, {1}, Vector(static_cast<std::size_t>(solver.get_int("cuts"))));
    solver.set_linear_term({0, 0, 1});
    solver.move_centre({3, 3, 0});
    CHECK(ends_at(solver, {1, -2, -1}));
    solver.reorder_variables({2, 0, 1});
    solver.remove_variables({0});
    CHECK(ends_at(solver, best));
}

void sum_with_primal_vectors() {
    Solver solver = convex_solver();
    solver.set("components", 2);
    Vector x(2), g(2), primal(2);
    while (solver.step(x) == Status::evaluate) {
        kinks(x, g);
        solver.supply_sparse(1, std::abs(x[1] - best[1]), {1}, {g[1]});
        solver.attach_primal({g[1], 1});
        solver.supply_component(0, std::abs(x[0] - best[0]), {g[0], 0});
        solver.attach_primal({g[0], 0});
        solver.supply_cut(0, -std::abs(x[0] - best[0]), {-g[0], 0});
        solver.attach_primal({-g[0], 0});
    }
    solver.get_primal(1, primal);
    CHECK(near(x, best) && near(primal, {0, 1}));
    solver.get_primal_at("point", 1, primal);
    CHECK(near(primal, {x[1] < best[1] ? -1.0 : 1.0, 1}));
    const int function = solver.get_cut(solver.get_int("cuts") - 1, primal);
    CHECK(function == std::lround(primal[1]));
}

void pool_of_cuts() {
    Solver solver = convex_solver();
    Vector g(2);
    solver.add_cut(0, -best[0], {1, 0}, 0.5);
    CHECK(solver.get_cut_terms(0, g) == -best[0] - 0.5 && near(g, {1, 0}));
    CHECK(ends_at(solver, best));
}

void objectives_and_constraints() {
    Solver solver = convex_solver();
    solver.set("objectives", 2);
    solver.set("constraints", 1);
    Vector x(2), g(2);
    double values[2];
    while (solver.step(x) == Status::evaluate) {
        const double f = kinks(x, g);
        solver.supply_objective(1, f + 1, g);
        solver.supply_objective(0, f, g);
        solver.supply_constraint(0, -x[1] - 1, {0, -1});
    }
    solver.get_vector("objective_values", values);
    CHECK(near(x, {1, -1}) && near({values[0], values[1]}, {1, 2}));
}

void error_bounds() {
    Solver solver = convex_solver();
    double x[2];
    solver.step({x, 2});
    CHECK(solver.requested_accuracy() == 0 && solver.cutoff() == bundle::infinity);
    solver.supply(3, {-1, 1}, 0.25, bundle::unknown_bound);
    solver.step(x);
    solver.supply(std::nan(""), {});
    solver.step(x);
    CHECK(solver.get_real("value_error") == 0.25 && solver.get_int("failed_evaluations") == 1);
}

// The distance from best is the larger eigenvalue of [a, b; b, -a].
void matrix_cuts() {
    Solver solver = convex_solver();
    Vector x(2);
    CHECK(solver.get_matrix_basis(0).empty());
    while (solver.step(x) == Status::evaluate) {
        const double a = x[0] - best[0], b = x[1] - best[1], angle = std::atan2(b, a);
        solver.supply(std::hypot(a, b), {std::cos(angle), std::sin(angle)});
        CHECK(throws("slope has 2", [&] { solver.supply_matrix_cut(0, 2, {a, b, -a}, x); }));
        solver.supply_matrix_cut(0, 2, {a, b, -a}, {1, 0, -1, 0, 1, 0});
    }
    CHECK(std::hypot(x[0] - best[0], x[1] - best[1]) < 1e-5);
    CHECK(solver.get_matrix_order(0) == 2 && solver.get_matrix_basis(0).size() == 4);
}

void copies_and_checkpoints() {
    Solver solver = convex_solver();
    solver.set("max_evaluations", 2);
    CHECK(solver.minimize(kinks) == Status::max_evaluations);
    solver.save("cpp.checkpoint");
    std::vector<Solver> copies = {solver, Solver::load("cpp.checkpoint"), Solver::load_memory(solver.save_memory())};
    std::remove("cpp.checkpoint");
    solver = convex_solver();
    for (Solver &copy : copies) {
        CHECK(copy.get_int("evaluations") == 2);
        copy.set("max_evaluations", 500);
        CHECK(ends_at(copy, best));
    }
}

void refusals_lose_nothing() {
    CHECK(throws("x0", [] { Solver({std::nan("")}); }));
    CHECK(throws("no such file", [] { Solver::load("no such file"); }));
    Solver solver = convex_solver();
    Vector x(2), too_long(3);
    CHECK(throws("tolerence", [&] { solver.set("tolerence", 1e-8); }));
    CHECK(throws("x has 3 entries, and must have 2", [&] { solver.step(too_long); }));
    CHECK(throws("upper has 3", [&] { solver.set_bounds(x, too_long); }));
    CHECK(throws("value has 3", [&] { solver.add_linear_constraint({0}, too_long, 0, 1); }));
    solver.step(x);
    CHECK(throws("g has 3", [&] { solver.supply(0, too_long); }));
    CHECK(throws("matrix has 3", [&] { solver.supply_curvature(too_long); }));
    CHECK(throws("matrix[3]", [&] { solver.supply_curvature({1, 0, 0, bundle::infinity}); }));
    Solver moved = std::move(solver);
    CHECK(throws("null", [&] { solver.step(x); }));
    CHECK(ends_at(moved, best));
}

void callbacks_may_throw() {
    int lines = 0;
    Solver copy = convex_solver();
    {
        Solver solver = convex_solver();
        solver.set_log_callback([&](std::string_view) {
            if (lines++ == 0) throw std::range_error("from the log");
        });
        solver.set("log_level", 1);
        copy = solver;
    }
    CHECK(throws<std::range_error>("from the log", [&] { copy.minimize(kinks); }));
    copy.move_centre({4, 4});
    auto failing = [](const Vector &, Vector &) -> double { throw std::range_error("from the oracle"); };
    CHECK(throws<std::range_error>("from the oracle", [&] { copy.minimize(failing); }));
    CHECK(ends_at(copy, best) && lines > 1);
}

} // namespace

int main() {
    one_call();
    options();
    integers_of_any_type();
    changing_problem();
    sum_with_primal_vectors();
    pool_of_cuts();
    objectives_and_constraints();
    error_bounds();
    matrix_cuts();
    copies_and_checkpoints();
    refusals_lose_nothing();
    callbacks_may_throw();
    return failures == 0 ? 0 : 1;
}
