/* Relax and cut in the manner of 0.3.11: after each descent step, idle multipliers go and violated constraints
   come. The problem is the largest sum of z in [0, 1]^N with z[i] + z[j] <= 1 for the edges of an odd cycle and
   its chords. Since the cycle's edges alone bound it by N / 2, and z = 1/2 is feasible, that is the optimum. */
#include <stdbool.h>

#include "cb_cinterface.h"
#include "check.h"

enum { N = 9, EDGES = 2 * N };

static struct relaxation {
    int count, edge[EDGES], calls, extensions;
} dual;

static int head(int edge) { return edge % N; }
static int tail(int edge) { return (edge + 1 + edge / N) % N; }
static double room(int edge, const double *z) { return 1 - z[head(edge)] - z[tail(edge)]; }

static int lagrangian(void *key, double *price, double precision, int max_cuts, double *objective, int *count,
                      double *value, double *subgradient, double *z) {
    double profit[N];
    (void)key, (void)precision, (void)max_cuts;
    dual.calls++;
    *value = 0;
    for (int i = 0; i < N; i++) profit[i] = 1;
    for (int k = 0; k < dual.count; k++) {
        CHECK(price[k] >= 0);
        profit[head(dual.edge[k])] -= price[k];
        profit[tail(dual.edge[k])] -= price[k];
        *value += price[k];
    }
    for (int i = 0; i < N; i++) {
        z[i] = profit[i] > 0;
        *value += z[i] * profit[i];
    }
    for (int k = 0; k < dual.count; k++) subgradient[k] = room(dual.edge[k], z);
    *objective = *value;
    *count = 1;
    return 0;
}

static int extend(void *key, double *z, int count, int *index, double *entries) {
    (void)key;
    dual.extensions++;
    for (int k = 0; k < count; k++) entries[k] = room(dual.edge[index[k]], z);
    return 0;
}

static int cannot_extend(void *key, double *z, int count, int *index, double *entries) {
    (void)key, (void)z, (void)count, (void)index;
    entries[0] = 1e9;
    return 1;
}

/* Drops the multipliers that have a slack, and may reverse the others. */
static void purge(cb_problemp p, bool reverses) {
    double slacks[EDGES], before[EDGES], after[EDGES];
    int old_index[EDGES], kept = 0;
    const struct relaxation old = dual;
    CHECK(cb_get_approximate_slacks(p, slacks) == 0 && cb_get_center(p, before) == 0);
    for (int i = 0; i < old.count; i++) {
        const int k = reverses ? old.count - 1 - i : i;
        CHECK(slacks[k] == 0 || (slacks[k] > 0 && before[k] == 0));
        if (slacks[k] > 1e-3) continue;
        dual.edge[kept] = old.edge[k];
        old_index[kept++] = k;
    }
    dual.count = kept;
    CHECK(cb_reassign_variables(p, kept, old_index) == 0 && cb_get_dim(p) == kept && cb_get_center(p, after) == 0);
    for (int k = 0; k < kept; k++) CHECK(after[k] == before[old_index[k]]);
}

/* Relaxes up to two edges that z violates, and returns whether there was any. */
static bool separate(cb_problemp p, const double *z) {
    double zeros[2] = {0, 0};
    int added = 0;
    for (int edge = 0; edge < EDGES && added < 2; edge++) {
        bool is_new = room(edge, z) < -1e-6;
        for (int k = 0; k < dual.count; k++) is_new &= dual.edge[k] != edge;
        if (is_new) dual.edge[dual.count++] = edge;
        added += is_new;
    }
    CHECK(cb_append_variables(p, added, zeros, NULL) == 0);
    return added > 0;
}

/* It starts with no variable at all. */
static cb_problemp solved(cb_subgextp extension, int purging_rounds) {
    cb_problemp p = cb_construct_problem(1);
    double z[N];
    dual = (struct relaxation){0};
    CHECK(cb_init_problem(p, 0, NULL, NULL) == 0 && cb_add_function(p, &dual, lagrangian, extension, N) == 0);
    cb_set_term_relprec(p, 1e-8);
    for (int round = 0; round < 500; round++) {
        CHECK(cb_do_descent_step(p) == 0 && cb_get_approximate_primal(p, &dual, z) == 0);
        if (round < purging_rounds) purge(p, round % 2);
        if (!separate(p, z) && cb_termination_code(p)) break;
    }
    CHECK(cb_termination_code(p) == 1);
    NEAR(cb_get_objval(p), N / 2.0, 1e-7);
    for (int edge = 0; edge < EDGES; edge++) CHECK(room(edge, z) > -1e-4);
    return p;
}

static void deletes_and_copies(void) {
    cb_problemp p = solved(extend, 0);
    double before[EDGES], after[EDGES];
    int first = 0, old_index[EDGES], twice[2] = {0, 0};
    cb_get_center(p, before);
    dual.count--;
    for (int k = 0; k < dual.count; k++) dual.edge[k] = dual.edge[k + 1];
    CHECK(cb_delete_variables(p, 1, &first, old_index) == 0 && cb_get_center(p, after) == 0);
    for (int k = 0; k < dual.count; k++) CHECK(old_index[k] == k + 1 && after[k] == before[k + 1]);

    /* One edge, relaxed twice, costs one of the N. */
    dual.count = 2;
    dual.edge[1] = dual.edge[0];
    CHECK(cb_reassign_variables(p, 2, twice) == 0 && cb_solve(p, 0, 0) == 0);
    NEAR(cb_get_objval(p), N - 1, 1e-7);
    dual.count = 0;
    CHECK(cb_reassign_variables(p, 0, NULL) == 0 && cb_solve(p, 0, 0) == 0 && cb_get_objval(p) == N);
    cb_destruct_problem(&p);
}

int main(void) {
    const cb_subgextp extensions[] = {extend, cannot_extend, NULL};
    for (int k = 0; k < 3; k++) {
        cb_problemp p = solved(extensions[k], 12);
        CHECK((dual.extensions > 0) == (k == 0));
        printf("%d calls\n", dual.calls);
        cb_destruct_problem(&p);
    }
    deletes_and_copies();
    return failed_checks > 0;
}
