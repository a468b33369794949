// Bundle for C++17, header only.
//
//     bundle::Result result = bundle::minimize([](const auto &x, auto &g) { ...; return f; }, x0);
//
// or, with the loop in your hands:
//
//     bundle::Solver solver(x);
//     while (solver.step(x) == bundle::Status::evaluate) {
//         double f = my_oracle(x, g);
//         solver.supply(f, g);
//     }
//
// Solver::name does what bundle.h says of bundle_name, with these differences:
// - A refused call throws bundle::Error, and leaves the solver as it was.
// - An array is any contiguous container, and its size is checked. An empty one, {}, stands for null.
// - An error bound that is left out is 0.
// - Callbacks may throw.

#ifndef BUNDLE_HPP
#define BUNDLE_HPP

#include <cstddef>
#include <exception>
#include <functional>
#include <initializer_list>
#include <iterator>
#include <limits>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "bundle.h"

namespace bundle {

inline constexpr double unknown_bound = BUNDLE_UNKNOWN_BOUND;
inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// What step and next_task return. Later releases may add ways for a run to end.
enum class Status : bundle_status {
    /// From next_task only: there is nothing to hand out until an answer comes.
    wait = BUNDLE_OK,
    evaluate = BUNDLE_EVALUATE,
    converged = BUNDLE_CONVERGED,
    noise_limited = BUNDLE_NOISE_LIMITED,
    target_reached = BUNDLE_TARGET_REACHED,
    max_evaluations = BUNDLE_MAX_EVALUATIONS,
    time_limit = BUNDLE_TIME_LIMIT,
    stalled = BUNDLE_STALLED,
    unbounded = BUNDLE_UNBOUNDED,
    infeasible = BUNDLE_INFEASIBLE,
    oracle_failed = BUNDLE_ORACLE_FAILED,
    max_serious_steps = BUNDLE_MAX_SERIOUS_STEPS,
};

inline const char *status_name(Status status) { return bundle_status_name(static_cast<bundle_status>(status)); }
inline const char *version() { return bundle_version(); }

/// A refused call. what() says what was wrong and what to do.
class Error : public std::runtime_error {
public:
    Error(bundle_status code, const std::string &message) : std::runtime_error(message), code_(code) {}
    /// One of BUNDLE_ERROR_*.
    bundle_status code() const noexcept { return code_; }

private:
    bundle_status code_;
};

/// A view of an argument: a vector, an array, a span, a braced list, or anything else with data() and size().
template <class T> class Span {
public:
    Span() = default;
    template <class Container, class Pointer = decltype(std::data(std::declval<Container &>())),
              class = std::enable_if_t<std::is_convertible_v<Pointer, T *>>>
    Span(Container &&container) : Span(std::data(container), static_cast<std::size_t>(std::size(container))) {}
    Span(std::initializer_list<std::remove_const_t<T>> list) : Span(list.begin(), list.size()) {}
    Span(T *data, std::size_t size) : data_(size == 0 ? nullptr : data), size_(size) {}
    template <class Size, class = std::enable_if_t<std::is_integral_v<Size> && std::is_signed_v<Size>>>
    Span(T *data, Size size) : Span(data, static_cast<std::size_t>(size)) {
        if (size < 0) throw Error(BUNDLE_ERROR_ARGUMENT, "an array cannot have " + std::to_string(size) + " entries");
    }

    T *data() const { return data_; }
    std::size_t size() const { return size_; }

private:
    T *data_ = nullptr;
    std::size_t size_ = 0;
};

struct OptionInfo {
    std::string name, type, range, default_value, description, changes;
};

/// Describes every option.
inline std::vector<OptionInfo> list_options() {
    std::vector<OptionInfo> all;
    for (int index = 0; index < bundle_option_count(); index++) {
        auto field = [index](const char *name) { return bundle_option_info(index, name); };
        all.push_back({field("name"), field("type"), field("range"), field("default"), field("description"),
                       field("changes")});
    }
    return all;
}

/// One function to evaluate, and what to supply its answer under.
struct Task {
    int function = 0, ticket = 0;
};

/// Owns one solver. A copy is an independent clone. Use it from one thread at a time.
class Solver {
public:
    using Reals = Span<const double>;
    using Indices = Span<const int>;

    explicit Solver(Reals x0) : handle_(make(nullptr, bundle_create, count(x0), x0.data())) {}
    explicit Solver(std::initializer_list<double> x0) : Solver(Reals(x0)) {}
    Solver(const Solver &other) : handle_(make(other.handle(), bundle_clone, other.handle())) {
        if (other.log_) set_log_callback(other.log_->callback);
    }
    Solver(Solver &&) noexcept = default;
    Solver &operator=(const Solver &other) { return *this = Solver(other); }
    Solver &operator=(Solver &&) noexcept = default;

    /// For the C interface. The solver still owns it.
    bundle_solver *handle() const noexcept { return handle_.get(); }

    // Options

    void set(const std::string &name, int value) { check(bundle_set_int(handle(), name.c_str(), value)); }
    void set(const std::string &name, double value) { check(bundle_set_real(handle(), name.c_str(), value)); }
    /// For a size_t, say. The library judges it as a real number, so that no high bits are cut off.
    template <class Integer, class = std::enable_if_t<std::is_integral_v<Integer>>>
    void set(const std::string &name, Integer value) {
        set(name, static_cast<double>(value));
    }
    void set(const std::string &name, const std::string &value) {
        check(bundle_set_string(handle(), name.c_str(), value.c_str()));
    }
    void read_options(const std::string &path) { check(bundle_read_options(handle(), path.c_str())); }

    /// If the callback throws, the call that was logging finishes its work and then throws the same.
    void set_log_callback(std::function<void(std::string_view)> callback) {
        auto log = callback ? std::make_unique<Log>(Log{std::move(callback), nullptr}) : nullptr;
        check(bundle_set_log_callback(handle(), log ? &Log::receive : nullptr, log.get()));
        log_ = std::move(log);
    }

    // The problem

    void set_bounds(Reals lower, Reals upper) {
        check(bundle_set_bounds(handle(), point_or_null("lower", lower), point_or_null("upper", upper)));
    }
    void set_ball(Reals centre, double radius) {
        check(bundle_set_ball(handle(), point_or_null("centre", centre), radius));
    }
    void add_linear_constraint(Indices index, Reals value, double lower, double upper) {
        check(bundle_add_linear_constraint(handle(), count(index), index.data(),
                                           sized("value", value, index.size()), lower, upper));
    }
    void set_linear_constraint_bounds(int row, double lower, double upper) {
        check(bundle_set_linear_constraint_bounds(handle(), row, lower, upper));
    }
    void set_linear_term(Reals coefficients) {
        check(bundle_set_linear_term(handle(), point_or_null("coefficients", coefficients)));
    }
    void set_quadratic_term(Indices row, Indices column, Reals value) {
        check(bundle_set_quadratic_term(handle(), count(row), row.data(), sized("column", column, row.size()),
                                        sized("value", value, row.size())));
    }
    void set_absolute_term(Reals weight, Reals centre = {}) {
        check(bundle_set_absolute_term(handle(), point_or_null("weight", weight), point_or_null("centre", centre)));
    }
    void set_scaling(Reals sizes) { check(bundle_set_scaling(handle(), point_or_null("sizes", sizes))); }
    void move_centre(Reals x) { check(bundle_move_centre(handle(), point("x", x))); }
    void add_variables(int added, Reals lower = {}, Reals upper = {}, Reals entries = {}) {
        const auto size = static_cast<std::size_t>(added < 0 ? 0 : added);
        check(bundle_add_variables(handle(), added, sized_or_null("lower", lower, size),
                                   sized_or_null("upper", upper, size),
                                   sized_or_null("entries", entries, size * get_size("cuts"))));
    }
    void remove_variables(Indices index) { check(bundle_remove_variables(handle(), count(index), index.data())); }
    void reorder_variables(Indices order) { check(bundle_reorder_variables(handle(), point("order", order))); }
    void add_cut(int function, double constant, Reals g, double error = 0) {
        check(bundle_add_cut(handle(), function, constant, point("g", g), error));
    }
    void revise_cuts(Reals shift = {}) {
        check(bundle_revise_cuts(handle(), sized_or_null("shift", shift, get_size("cuts"))));
    }

    // The loop

    Status step(Span<double> x) { return static_cast<Status>(check(bundle_step(handle(), point("x", x)))); }
    double requested_accuracy() const { return bundle_requested_accuracy(handle()); }
    double cutoff() const { return bundle_cutoff(handle()); }
    double component_accuracy(int component) const { return bundle_component_accuracy(handle(), component); }
    double component_cutoff(int component) const { return bundle_component_cutoff(handle(), component); }

    /// g may be empty if f says that the point cannot be evaluated.
    void supply(double f, Reals g, double f_error = 0, double g_error = 0) {
        check(bundle_supply(handle(), f, point_or_null("g", g), f_error, g_error));
    }
    void supply_component(int component, double f, Reals g, double f_error = 0, double g_error = 0) {
        check(bundle_supply_component(handle(), component, f, point_or_null("g", g), f_error, g_error));
    }
    void supply_objective(int objective, double f, Reals g, double f_error = 0, double g_error = 0) {
        check(bundle_supply_objective(handle(), objective, f, point_or_null("g", g), f_error, g_error));
    }
    void supply_constraint(int constraint, double c, Reals g, double c_error = 0, double g_error = 0) {
        check(bundle_supply_constraint(handle(), constraint, c, point_or_null("g", g), c_error, g_error));
    }
    void supply_sparse(int function, double f, Indices index, Reals value, double f_error = 0, double g_error = 0) {
        check(bundle_supply_sparse(handle(), function, f, count(index), index.data(),
                                   sized("value", value, index.size()), f_error, g_error));
    }
    void supply_infeasible(int function, double violation, Reals g) {
        check(bundle_supply_infeasible(handle(), function, violation, point("g", g)));
    }
    void supply_infeasible_sparse(int function, double violation, Indices index, Reals value) {
        check(bundle_supply_infeasible_sparse(handle(), function, violation, count(index), index.data(),
                                              sized("value", value, index.size())));
    }
    void supply_cut(int function, double value, Reals g, double f_error = 0, double g_error = 0) {
        check(bundle_supply_cut(handle(), function, value, point("g", g), f_error, g_error));
    }
    void supply_matrix_cut(int function, int order, Reals value, Reals slope, double f_error = 0, double g_error = 0) {
        const auto rows = static_cast<std::size_t>(order < 0 ? 0 : order), size = rows * (rows + 1) / 2;
        const double *packed = sized("value", value, size);
        check(bundle_supply_matrix_cut(handle(), function, order, packed, sized("slope", slope, size * dimension()),
                                       f_error, g_error));
    }
    /// Returns the vectors end to end, each of get_matrix_order(function) entries.
    std::vector<double> get_matrix_basis(int function) const {
        const auto order = static_cast<std::size_t>(get_matrix_order(function));
        std::vector<double> combinations(order * order);
        int count = 0;
        check(bundle_get_matrix_basis(handle(), function, &count, combinations.data()));
        combinations.resize(order * static_cast<std::size_t>(count));
        return combinations;
    }
    int get_matrix_order(int function) const {
        int order = 0;
        check(bundle_get_matrix_order(handle(), function, &order));
        return order;
    }
    void supply_curvature(Reals matrix) {
        check(bundle_supply_curvature(handle(), sized("matrix", matrix, dimension() * dimension())));
    }
    void attach_primal(Reals primal) { check(bundle_attach_primal(handle(), count(primal), primal.data())); }

    /// Runs the loop with an exact oracle(x, g), which returns f and fills g, given as zeros. Both are
    /// std::vector<double>. If the oracle throws, its request stays pending, and another call goes on from there.
    template <class Oracle> Status minimize(Oracle &&oracle) {
        std::vector<double> x(dimension()), g;
        Status status;
        while ((status = step(x)) == Status::evaluate) {
            g.assign(x.size(), 0.0);
            const double f = oracle(std::as_const(x), g);
            supply(f, g);
        }
        return status;
    }

    // Tasks

    Status next_task(Span<double> x, Task &task) {
        return static_cast<Status>(check(bundle_next_task(handle(), point("x", x), &task.function, &task.ticket)));
    }
    void supply_task(int ticket, double f, Reals g, double f_error = 0, double g_error = 0) {
        check(bundle_supply_task(handle(), ticket, f, point_or_null("g", g), f_error, g_error));
    }
    void select_task(int ticket) { check(bundle_select_task(handle(), ticket)); }
    void return_task(int ticket) { check(bundle_return_task(handle(), ticket)); }

    // Results, and the options' values

    int get_int(const std::string &name) const { return get<int>(bundle_get_int, name); }
    double get_real(const std::string &name) const { return get<double>(bundle_get_real, name); }
    std::string get_string(const std::string &name) const { return get<const char *>(bundle_get_string, name); }
    void get_vector(const std::string &name, Span<double> values) const {
        check(bundle_get_vector(handle(), name.c_str(), count(values), values.data()));
    }
    void get_primal(int component, Span<double> primal) const {
        check(bundle_get_primal(handle(), component, count(primal), primal.data()));
    }
    void get_primal_at(const std::string &place, int component, Span<double> primal) const {
        check(bundle_get_primal_at(handle(), place.c_str(), component, count(primal), primal.data()));
    }
    /// Returns the cut's function.
    int get_cut(int cut, Span<double> primal = {}) const {
        int function = 0;
        check(bundle_get_cut(handle(), cut, &function, count(primal), primal.data()));
        return function;
    }
    /// Returns the cut's constant.
    double get_cut_terms(int cut, Span<double> g) const {
        double constant = 0;
        check(bundle_get_cut_terms(handle(), cut, &constant, point("g", g)));
        return constant;
    }

    // Checkpoints

    void save(const std::string &path) { check(bundle_save(handle(), path.c_str())); }
    std::vector<unsigned char> save_memory() {
        std::size_t size = 0;
        check(bundle_save_memory(handle(), nullptr, 0, &size));
        std::vector<unsigned char> bytes(size);
        check(bundle_save_memory(handle(), bytes.data(), bytes.size(), &size));
        return bytes;
    }
    static Solver load(const std::string &path) { return Solver(make(nullptr, bundle_load, path.c_str())); }
    static Solver load_memory(Span<const unsigned char> bytes) {
        return Solver(make(nullptr, bundle_load_memory, bytes.data(), bytes.size()));
    }

private:
    struct Destroy {
        void operator()(bundle_solver *solver) const noexcept { bundle_destroy(solver); }
    };

    // An exception must not unwind through the library, so it waits here until the call has returned.
    struct Log {
        std::function<void(std::string_view)> callback;
        std::exception_ptr thrown;

        static void receive(const char *line, void *user) noexcept {
            Log &log = *static_cast<Log *>(user);
            try {
                if (!log.thrown) log.callback(line);
            } catch (...) {
                log.thrown = std::current_exception();
            }
        }
    };

    using Handle = std::unique_ptr<bundle_solver, Destroy>;

    // Declared first, so that it outlives the handle that points to it.
    std::unique_ptr<Log> log_;
    Handle handle_;

    explicit Solver(Handle made) : handle_(std::move(made)) {}

    // Calls a function that makes a handle. Its refusal is with `from`, or with the thread for null.
    template <class Maker, class... Arguments>
    static Handle make(const bundle_solver *from, Maker maker, Arguments... arguments) {
        bundle_solver *made = nullptr;
        const bundle_status code = maker(arguments..., &made);
        if (code < 0) throw Error(code, bundle_last_error(from));
        return Handle(made);
    }

    bundle_status check(bundle_status code) const {
        if (log_ && log_->thrown) std::rethrow_exception(std::exchange(log_->thrown, nullptr));
        if (code < 0) throw Error(code, bundle_last_error(handle()));
        return code;
    }

    template <class T, class Getter> T get(Getter getter, const std::string &name) const {
        T value{};
        check(getter(handle(), name.c_str(), &value));
        return value;
    }

    std::size_t get_size(const char *name) const { return static_cast<std::size_t>(get_int(name)); }
    std::size_t dimension() const { return get_size("dimension"); }

    template <class T> static int count(Span<T> array) {
        if (array.size() > static_cast<std::size_t>(BUNDLE_MAX_DIMENSION))
            throw Error(BUNDLE_ERROR_ARGUMENT, "an array has more than BUNDLE_MAX_DIMENSION entries");
        return static_cast<int>(array.size());
    }

    template <class T> static T *sized(const char *name, Span<T> array, std::size_t size) {
        if (array.size() != size)
            throw Error(BUNDLE_ERROR_ARGUMENT, std::string(name) + " has " + std::to_string(array.size()) +
                                                   " entries, and must have " + std::to_string(size));
        return array.data();
    }
    static const double *sized_or_null(const char *name, Reals array, std::size_t size) {
        return array.size() == 0 ? nullptr : sized(name, array, size);
    }
    template <class T> T *point(const char *name, Span<T> array) const { return sized(name, array, dimension()); }
    const double *point_or_null(const char *name, Reals array) const {
        return sized_or_null(name, array, dimension());
    }
};

struct Result {
    Status status;
    /// The best point found, and the objective there.
    std::vector<double> x;
    double value;
    int evaluations;
};

struct Option {
    std::string name;
    std::variant<int, double, std::string, unsigned, long, unsigned long, long long, unsigned long long> value;
};

/// Minimises in one call: see Solver::minimize. Options read like {{"convex", 1}, {"tolerance", 1e-8}}.
template <class Oracle>
Result minimize(Oracle &&oracle, Span<const double> x0, const std::vector<Option> &options = {}) {
    Solver solver(x0);
    for (const Option &option : options)
        std::visit([&](const auto &value) { solver.set(option.name, value); }, option.value);
    const Status status = solver.minimize(oracle);
    std::vector<double> x(x0.size());
    solver.get_vector("point", x);
    return {status, std::move(x), solver.get_real("value"), solver.get_int("evaluations")};
}

} // namespace bundle

#endif
