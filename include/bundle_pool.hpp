// A pool of threads that evaluates a solver's tasks. For C++17, header only; link with your system's threads.
//
//     bundle::Status status = bundle::minimize_in_parallel(solver, 8, [](const auto &request, auto &answer) {
//         answer.f = scenario(request.function, request.x, answer.g);
//     });
//
// A thread gets a new task as soon as it has answered, so that none waits for a slower one.

#ifndef BUNDLE_POOL_HPP
#define BUNDLE_POOL_HPP

#include <condition_variable>
#include <mutex>
#include <thread>

#include "bundle.hpp"

namespace bundle {

/// What a thread is asked.
struct Request {
    int function = 0;
    std::vector<double> x;
    /// Those of Solver::requested_accuracy and Solver::cutoff.
    double accuracy = 0, cutoff = infinity;
    /// Counts from 0. Two threads may have one function at two points, so keep an oracle's work space by thread.
    int thread = 0;
};

/// What the oracle fills in. Everything is 0 at first, the n entries of g too.
struct Answer {
    /// As in Solver::supply.
    double f = 0, f_error = 0, g_error = 0;
    std::vector<double> g;
    /// If this is positive, x is outside the domain, and g goes with it as in Solver::supply_infeasible.
    double violation = 0;
    /// Attached unless it is empty.
    std::vector<double> primal;
};

namespace detail {

// The threads take turns at the solver, and evaluate outside the lock.
class Pool {
public:
    explicit Pool(Solver &solver) : solver_(solver), n_(static_cast<std::size_t>(solver.get_int("dimension"))) {}

    template <class Oracle> void work(int thread, Oracle &oracle) noexcept {
        std::unique_lock<std::mutex> lock(mutex_);
        Request request;
        Task task{0, no_ticket};
        request.thread = thread;
        try {
            while (take(request, task, lock)) {
                lock.unlock();
                Answer answer;
                answer.g.resize(n_);
                oracle(std::as_const(request), answer);
                lock.lock();
                supply(task, answer);
            }
        } catch (...) {
            if (!lock.owns_lock()) lock.lock();
            if (!thrown_) thrown_ = std::current_exception();
            if (task.ticket != no_ticket) bundle_return_task(solver_.handle(), task.ticket);
        }
        changed_.notify_all();
    }

    void abandon() {
        const std::lock_guard<std::mutex> lock(mutex_);
        if (!thrown_) thrown_ = std::current_exception();
    }

    Status outcome() const {
        if (thrown_) std::rethrow_exception(thrown_);
        return status_;
    }

private:
    static constexpr int no_ticket = -1;

    Solver &solver_;
    const std::size_t n_;
    std::mutex mutex_;
    std::condition_variable changed_;
    Status status_ = Status::evaluate;
    std::exception_ptr thrown_;
    int busy_ = 0;

    // Waits for a task, and returns false if there will be none.
    bool take(Request &request, Task &task, std::unique_lock<std::mutex> &lock) {
        request.x.resize(n_);
        while (status_ == Status::evaluate && !thrown_) {
            const Status status = solver_.next_task(request.x, task);
            if (status == Status::evaluate) {
                request.function = task.function;
                request.accuracy = solver_.requested_accuracy();
                request.cutoff = solver_.cutoff();
                busy_++;
                changed_.notify_one();
                return true;
            }
            // With no thread busy, the solver waits for a task that was handed out elsewhere.
            if (status == Status::wait && busy_ > 0) changed_.wait(lock);
            else status_ = status;
        }
        return false;
    }

    void supply(Task &task, const Answer &answer) {
        if (answer.violation > 0) {
            solver_.select_task(task.ticket);
            solver_.supply_infeasible(task.function, answer.violation, answer.g);
        } else {
            solver_.supply_task(task.ticket, answer.f, answer.g, answer.f_error, answer.g_error);
        }
        task.ticket = no_ticket;
        busy_--;
        if (!answer.primal.empty()) solver_.attach_primal(answer.primal);
    }
};

} // namespace detail

/// Runs the solver to its end with oracle(request, answer) on so many threads, of which the caller's is one; 0 asks
/// for one a core. The best point is then the result "point". If the oracle throws or a call is refused, the other
/// threads finish their tasks, the exception is thrown here, and another call goes on from there.
template <class Oracle> Status minimize_in_parallel(Solver &solver, int threads, Oracle &&oracle) {
    if (threads < 0) throw Error(BUNDLE_ERROR_ARGUMENT, "threads = " + std::to_string(threads) + " is negative");
    if (threads == 0) threads = static_cast<int>(std::thread::hardware_concurrency());
    detail::Pool pool(solver);
    std::vector<std::thread> helpers;
    try {
        for (int thread = 1; thread < threads; thread++)
            helpers.emplace_back([&pool, &oracle, thread] { pool.work(thread, oracle); });
    } catch (...) {
        pool.abandon();
    }
    pool.work(0, oracle);
    for (std::thread &helper : helpers) helper.join();
    return pool.outcome();
}

} // namespace bundle

#endif
