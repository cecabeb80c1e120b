/* Least pth and minimax by ask and tell. */
#include "gateway.h"

static void minimax_new(Inputs in) {
    const Array start = read_vector("start", in[1], ANY);
    const int32_t k = start.count, m = read_count("errors", in[2]), constraints = read_count("constraints", in[3]);
    const double *lowest = is_empty(in[4]) ? NULL : read_matrix("bounds", in[4], 2, k).values;
    const double *highest = lowest ? lowest + k : NULL;
    const double p = read_number("p", in[5]);
    const int32_t most = read_count("max_evaluations", in[6]);
    Handle *handle = add_handle(in[0], MINIMAX);
    check(yc_minimax_new(k, m, constraints, start.values, lowest, highest, p, most, &handle->minimax));
    handle->k = k;
    handle->m = m + constraints;
}

static void minimax_ask(Inputs in) {
    Handle *handle = read_handle(in[0], MINIMAX);
    const int32_t capacity = 2 * handle->k + 8;
    check(yc_minimax_ask(handle->minimax, capacity, output(NULL, capacity, handle->k), &handle->asked));
    keep_rows(handle->asked);
}

static void minimax_tell(Inputs in) {
    Handle *handle = read_handle(in[0], MINIMAX);
    const double *values = read_matrix("values", in[1], handle->asked, handle->m).values, *gradients = NULL;
    if (!is_empty(in[2])) {
        if (handle->asked != 1) fail("order", "gradients go with a batch of one point");
        gradients = read_responses("the result of gradients", in[2], handle->m, handle->k).values;
    }
    check(yc_minimax_tell(handle->minimax, handle->asked, values, gradients));
    handle->asked = 0;
}

static void minimax_result(Inputs in) {
    const Handle *handle = read_handle(in[0], MINIMAX);
    double *x = output("x", 1, handle->k), *value = output("value", 1, 1), *values = output("values", 1, handle->m);
    double *evaluations = output("evaluations", 1, 1);
    int32_t count;
    output_status(yc_minimax_result(handle->minimax, x, value, values, &count));
    *evaluations = count;
}

const Command minimax_commands[] = {
    {"minimax_new", 7, minimax_new},
    {"minimax_ask", 1, minimax_ask},
    {"minimax_tell", 3, minimax_tell},
    {"minimax_result", 1, minimax_result},
    {NULL, 0, NULL},
};
