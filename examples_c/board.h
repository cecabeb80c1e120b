/* Centers a Sallen-Key low-pass of 1% parts, whose best values are up to 30 times those that it starts with. */
#ifndef BOARD_H
#define BOARD_H

#include <math.h>

#include "check.h"

/* R1, R2, C1, C2 and the amplifier's gain give the corner in Hz and the Q. */
static inline int32_t sallen_key(int32_t k, const double *x, int32_t m, double *responses, void *user) {
    const double w = 1 / sqrt(x[0] * x[1] * x[2] * x[3]);
    (void)k, (void)m, (void)user;
    responses[0] = w / 6.283185307179586;
    responses[1] = 1 / (w * (x[3] * (x[0] + x[1]) + x[0] * x[2] * (1 - x[4])));
    return 0;
}

/* Returns the yield. `budget` may be NULL. */
static inline double center_board(const char *budget) {
    const char *const names[5] = {"R1", "R2", "C1", "C2", "gain"};
    const double start[5] = {15915, 15915, 1e-8, 1e-8, 2.5}, tolerance[5] = {0.01, 0.01, 0.01, 0.01, 0.01};
    const double lowest[5] = {1e3, 1e3, 1e-9, 1e-9, 1}, highest[5] = {1e5, 1e5, 1e-6, 1e-6, 3};
    const double lower[2] = {980, 1.9}, upper[2] = {1020, 2.1};
    double nominal[5], at_bound[5], yield, interval[2], used;
    yc_design *design;
    yc_study *study;
    CHECK(yc_design_new(5, start, tolerance, &design));
    for (int32_t i = 0; i < 5; i++) CHECK(yc_design_set_relative(design, i, 1));
    CHECK(yc_design_set_bounds(design, lowest, highest));
    CHECK(yc_study_new(design, 2, lower, upper, YC_TASK_CENTER, &study));
    if (budget) CHECK(yc_study_set(study, YC_OPTION_MAX_SIMULATIONS, atof(budget)));
    const yc_status status = CHECK(yc_study_run(study, sallen_key, NULL, NULL));
    CHECK(yc_study_result(study, YC_RESULT_NOMINAL, 5, nominal, NULL));
    CHECK(yc_study_result(study, YC_RESULT_AT_BOUND, 5, at_bound, NULL));
    CHECK(yc_study_result(study, YC_RESULT_YIELD, 1, &yield, NULL));
    CHECK(yc_study_result(study, YC_RESULT_INTERVAL, 2, interval, NULL));
    CHECK(yc_study_result(study, YC_RESULT_SIMULATIONS, 1, &used, NULL));
    yc_study_free(study);
    yc_design_free(design);

    printf("A Sallen-Key low-pass of 1%% parts, centered in %.0f simulations with status %d\n", used, (int)status);
    for (int i = 0; i < 5; i++)
        printf("  %-4s %9.4g to %9.4g%s\n", names[i], start[i], nominal[i], at_bound[i] != 0 ? ", on its bound" : "");
    printf("  yield %.3f (%.3f to %.3f)\n\n", yield, interval[0], interval[1]);
    return yield;
}

#endif
