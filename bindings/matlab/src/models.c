/* Quadratic models. */
#include <math.h>

#include "gateway.h"

static int32_t terms(int32_t k) {
    const double count = (k + 1.0) * (k + 2.0) / 2;
    if (count > INT32_MAX) fail("size", "center has %d values, which is too many for a quadratic", k);
    return (int32_t)count;
}

typedef struct {
    int32_t k, n;
    const double *center, *step;
    const int32_t *mirror;
    Array known;
} Plan;

/* Takes four inputs, and counts the points that they call for. */
static Plan read_plan(Inputs in) {
    const Array center = read_vector("center", in[0], ANY);
    const int32_t k = center.count;
    Plan plan = {k, 0, center.values, read_each("step", in[1], k), NULL, read_matrix("known_points", in[3], ANY, k)};
    if (!is_empty(in[2])) plan.mirror = read_indices("mirror", in[2], k, k);
    check(yc_model_points(k, plan.center, plan.step, plan.mirror, plan.known.rows, plan.known.values, NULL, &plan.n));
    return plan;
}

static void model_points(Inputs in) {
    Plan p = read_plan(in);
    double *points = output(NULL, terms(p.k), p.k);
    check(yc_model_points(p.k, p.center, p.step, p.mirror, p.known.rows, p.known.values, points, &p.n));
    keep_rows(p.n);
}

static void model_interpolate(Inputs in) {
    const Plan p = read_plan(in);
    const Array responses = read_matrix("responses", in[4], p.known.rows + p.n, ANY);
    check(yc_model_interpolate(p.k, responses.columns, p.center, p.step, p.mirror, p.known.rows, p.known.values, p.n,
                               responses.values, output(NULL, responses.columns, terms(p.k))));
}

static void model_fit(Inputs in) {
    const Array points = read_matrix("points", in[0], ANY, ANY);
    const Array responses = read_matrix("responses", in[1], points.rows, ANY);
    const int32_t k = points.columns, m = responses.columns;
    const double *center = read_each("center", in[2], k), *weights = read_optional("weights", in[3], points.rows);
    check(yc_model_fit(k, m, center, points.rows, points.values, responses.values, weights, output(NULL, m, terms(k))));
}

typedef struct {
    int32_t k, m;
    const double *center, *coefficients;
} Models;

/* Takes two inputs. */
static Models read_models(Inputs in) {
    const Array center = read_vector("center", in[0], ANY);
    const Array coefficients = read_matrix("models", in[1], ANY, terms(center.count));
    return (Models){center.count, coefficients.rows, center.values, coefficients.values};
}

static void model_recenter(Inputs in) {
    const Models q = read_models(in);
    const double *center = read_each("center", in[2], q.k);
    check(yc_model_recenter(q.k, q.m, q.center, q.coefficients, center, output(NULL, q.m, terms(q.k))));
}

static void model_evaluate(Inputs in) {
    const Models q = read_models(in);
    const Array x = read_matrix("points", in[2], ANY, q.k);
    const int32_t order = read_count("order", in[3]);
    double *values = output("values", x.rows, q.m);
    double *gradients = order >= 1 ? output_pages("gradients", x.rows, q.m, q.k) : NULL;
    double *hessians = order >= 2 ? output_pages("hessians", q.m, q.k, q.k) : NULL;
    check(yc_model_evaluate(q.k, q.m, q.center, q.coefficients, x.rows, x.values, values, gradients, hessians));
}

static void qpe(Inputs in) {
    const Models q = read_models(in);
    const double *nominal = read_vector("nominal", in[2], q.k).values, *tolerance = read_each("tolerance", in[3], q.k);
    if (q.k > 30) fail("size", "the models have %d parameters, whose vertices are too many to list", q.k);
    const int32_t vertices = (int32_t)1 << q.k;
    double *values = output("values", vertices, q.m);
    double *gradients = read_flag("gradients", in[4]) ? output_pages("gradients", vertices, q.m, q.k) : NULL;
    check(yc_qpe(q.k, q.m, q.center, q.coefficients, nominal, tolerance, values, gradients));
}

typedef struct {
    Models q;
    const yc_design *design;
    double *lower, *upper;
} Judged;

/* Takes four inputs: the models, a design and specs. */
static Judged read_judged(Inputs in) {
    int32_t k;
    Judged j = {read_models(in), read_design(in[2], &k), NULL, NULL};
    if (k != j.q.k) fail("size", "design has %d parameters, but the models have %d", k, j.q.k);
    read_specs(in[3], j.q.m, &j.lower, &j.upper);
    return j;
}

static void model_cuts(Inputs in) {
    const Judged j = read_judged(in);
    int32_t n, at = read_choice("at", in[4], "CUT_AT");
    const int32_t most = (int32_t)fmin(2.0 * j.q.m, INT32_MAX);
    double *q = output("q", most, j.q.k), *c = output("c", most, 1);
    check(yc_model_cuts(j.design, j.q.m, j.q.center, j.q.coefficients, j.lower, j.upper, at, q, c, &n));
    keep_rows(n);
}

static void model_cut_yield(Inputs in) {
    const Judged j = read_judged(in);
    double *value = output("value", 1, 1), *losses = output("losses", 1, j.q.m);
    double *d_nominal = output("d_nominal", 1, j.q.k), *d_tolerance = output("d_tolerance", 1, j.q.k);
    output_status(yc_model_cut_yield(j.design, j.q.m, j.q.center, j.q.coefficients, j.lower, j.upper,
                                     read_choice("at", in[4], "CUT_AT"), value, losses, d_nominal, d_tolerance));
}

static void model_sample(Inputs in) {
    const Judged j = read_judged(in);
    double *value = output("value", 1, 1), *low = output("low", 1, 1), *high = output("high", 1, 1);
    double *losses = output("losses", 1, j.q.m);
    output_status(yc_model_sample(j.design, j.q.m, j.q.center, j.q.coefficients, j.lower, j.upper,
                                  read_long("samples", in[4]), read_seed(in[5]), read_count("threads", in[6]), value,
                                  low, high, losses));
}

const Command model_commands[] = {
    {"model_points", 4, model_points},
    {"model_interpolate", 5, model_interpolate},
    {"model_fit", 4, model_fit},
    {"model_recenter", 3, model_recenter},
    {"model_evaluate", 4, model_evaluate},
    {"qpe", 5, qpe},
    {"model_cuts", 5, model_cuts},
    {"model_cut_yield", 5, model_cut_yield},
    {"model_sample", 7, model_sample},
    {NULL, 0, NULL},
};
