/* Cuts and Porter's sums. */
#include "gateway.h"

static void hypervolume(Inputs in) {
    const Array nominal = read_vector("nominal", in[0], ANY);
    const int32_t k = nominal.count;
    const double *tolerance = read_each("tolerance", in[1], k), *q = read_vector("q", in[2], k).values;
    double *value = output("value", 1, 1), *d_nominal = output("d_nominal", 1, k);
    double *d_tolerance = output("d_tolerance", 1, k);
    const double c = read_number("c", in[3]);
    output_status(yc_hypervolume(k, nominal.values, tolerance, q, c, value, d_nominal, d_tolerance));
}

static void cut_yield(Inputs in) {
    int32_t k;
    const yc_design *design = read_design(in[0], &k);
    const Array q = read_matrix("q", in[1], ANY, k);
    const double *c = read_each("c", in[2], q.rows);
    double *value = output("value", 1, 1), *losses = output("losses", 1, q.rows);
    double *d_nominal = output("d_nominal", 1, k), *d_tolerance = output("d_tolerance", 1, k);
    output_status(yc_cut_yield(design, q.rows, q.values, c, value, losses, d_nominal, d_tolerance));
}

static void joint_yield(Inputs in) {
    int32_t k;
    const yc_design *design = read_design(in[0], &k);
    const Array q = read_matrix("q", in[1], ANY, k);
    const double *c = read_each("c", in[2], q.rows), wanted = read_number("error", in[3]);
    const int64_t most = read_long("max_samples", in[4]);
    double *value = output("value", 1, 1), *loss = output("loss", 1, 1), *error = output("error", 1, 1);
    double *bounds = output("loss_bounds", 1, 2);
    const uint64_t seed = read_seed(in[5]);
    output_status(yc_joint_yield(design, q.rows, q.values, c, wanted, most, seed, value, loss, error, bounds));
}

typedef struct {
    const yc_design *design;
    const double *slope;
    double offset;
} Sum;

/* Takes three inputs. */
static Sum read_sum(Inputs in) {
    int32_t k;
    const yc_design *design = read_design(in[0], &k);
    return (Sum){design, read_each("slope", in[1], k), read_number("offset", in[2])};
}

static void porter_cdf(Inputs in) {
    const Sum f = read_sum(in);
    const Array at = read_all("values", in[3]);
    double *below = output("below", 1, at.count), *above = output("above", 1, at.count);
    double *error = output("error", 1, at.count);
    output_status(yc_porter_cdf(f.design, f.slope, f.offset, at.count, at.values, below, above, error));
}

static void porter_density(Inputs in) {
    const Sum f = read_sum(in);
    const Array at = read_all("values", in[3]);
    output_status(yc_porter_density(f.design, f.slope, f.offset, at.count, at.values, output("density", 1, at.count)));
}

static void porter_quantile(Inputs in) {
    const Sum f = read_sum(in);
    const Array at = read_all("probabilities", in[3]);
    double *values = output("values", 1, at.count);
    const int32_t upper = read_flag("upper", in[4]);
    output_status(yc_porter_quantile(f.design, f.slope, f.offset, at.count, at.values, upper, values));
}

static void porter_curve(Inputs in) {
    const Sum f = read_sum(in);
    const int32_t n = read_count("n", in[3]);
    double *values = output("values", 1, n), *below = output("below", 1, n), *above = output("above", 1, n);
    double *density = output("density", 1, n), *error = output("error", 1, n);
    output_status(yc_porter_curve(f.design, f.slope, f.offset, n, values, below, above, density, error));
}

static void porter_corners(Inputs in) {
    const Array widths = read_vector("widths", in[0], ANY);
    double *distances = output("distances", 1, widths.count), *probabilities = output("probabilities", 1, widths.count);
    check(yc_porter_corners(widths.count, widths.values, distances, probabilities));
}

const Command kernel_commands[] = {
    {"hypervolume", 4, hypervolume},
    {"cut_yield", 3, cut_yield},
    {"joint_yield", 6, joint_yield},
    {"porter_cdf", 4, porter_cdf},
    {"porter_density", 4, porter_density},
    {"porter_quantile", 5, porter_quantile},
    {"porter_curve", 4, porter_curve},
    {"porter_corners", 1, porter_corners},
    {NULL, 0, NULL},
};
