/* Which nominals rest on a bound. */
#include <assert.h>
#include <math.h>

#include "check.h"

static int32_t gap(int32_t k, const double *x, int32_t m, double *responses, void *user) {
    (void)k, (void)m, (void)user;
    responses[0] = x[0] - x[1];
    return 0;
}

/* A study of the gap between two lengths, of 1% parts. */
static yc_study *gap_study(int32_t task, int32_t k, const double *nominal, const double *low, const double *high) {
    const double tolerance[] = {0.01, 0.01, 0.01, 0.01}, lower = 19.7, upper = 20.3;
    yc_design *design;
    yc_study *study;
    CHECK(yc_design_new(k, nominal, tolerance, &design));
    for (int32_t i = 0; i < k; i++) {
        CHECK(yc_design_set_relative(design, i, 1));
        CHECK(yc_design_set_normal(design, i, 3, 0));
    }
    CHECK(yc_design_set_bounds(design, low, high));
    CHECK(yc_study_new(design, 1, &lower, &upper, task, &study));
    yc_design_free(design);
    return study;
}

static void each_side_is_reported(void) {
    const double nominal[] = {100, 80, 1, 1}, lowest[] = {100, 10, 1, -INFINITY}, highest[] = {1000, 80, 1, INFINITY};
    yc_study *study = gap_study(YC_TASK_MONTE_CARLO, 4, nominal, lowest, highest);
    double sides[4];
    int32_t n;
    assert(yc_study_result(study, YC_RESULT_AT_BOUND, 3, sides, &n) == YC_ERROR_SIZE);
    assert(yc_study_result(study, YC_RESULT_AT_BOUND, 4, sides, &n) == YC_UNFINISHED);
    assert(n == 4 && sides[0] == -1 && sides[1] == 1 && sides[2] == 0 && sides[3] == 0);
    yc_study_free(study);
}

/* Shorter parts vary less, so the best yield, 0.9956, is at the shortest that the bounds allow: 30 and 10. */
static void a_board_is_centered_on_its_bound(void) {
    double nominal[] = {100, 80}, sides[2], yield;
    const double lowest[] = {30, 10}, highest[] = {1000, 1000};
    yc_study *study = gap_study(YC_TASK_CENTER, 2, nominal, lowest, highest);
    assert(yc_study_run(study, gap, NULL, NULL) == YC_OK);
    CHECK(yc_study_result(study, YC_RESULT_NOMINAL, 2, nominal, NULL));
    CHECK(yc_study_result(study, YC_RESULT_AT_BOUND, 2, sides, NULL));
    CHECK(yc_study_result(study, YC_RESULT_YIELD, 1, &yield, NULL));
    assert(nominal[0] == 30 && nominal[1] < 10.05 && yield > 0.985);
    assert(sides[0] == -1 && sides[1] == -1);
    yc_study_free(study);
}

int main(void) {
    each_side_is_reported();
    a_board_is_centered_on_its_bound();
    return 0;
}
