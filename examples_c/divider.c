/* Porter's voltage divider, V = E R1 / (R1 + R2), with his end-of-life limits: 3% resistors and a 4% supply.
 * The true worst case needs all three at an extreme. The probable worst case is what a designer can count on. */
#include <math.h>

#include "check.h"

enum { K = 3, POINTS = 11 };

static int32_t divider(int32_t k, const double *x, int32_t m, double *volts, void *user) {
    (void)k, (void)m, (void)user;
    volts[0] = x[2] * x[0] / (x[0] + x[1]);
    return 0;
}

int main(void) {
    const char *names[K] = {"R1", "R2", "E"};
    const double nominal[K] = {1000, 1000, 10}, tolerance[K] = {0.03, 0.03, 0.04}, risk = 0.001;
    yc_design *design;
    yc_study *study;
    CHECK(yc_design_new(K, nominal, tolerance, &design));
    for (int i = 0; i < K; i++) CHECK(yc_design_set_relative(design, i, 1));
    CHECK(yc_study_new(design, 1, NULL, NULL, YC_TASK_PORTER, &study));
    CHECK(yc_study_set(study, YC_OPTION_RISK, risk));
    CHECK(yc_study_set(study, YC_OPTION_CURVE_POINTS, POINTS));
    if (CHECK(yc_study_run(study, divider, NULL, NULL)) == YC_NOT_MONOTONIC) puts("the output is not monotonic");

    double worst, probable, used, corner[K], differentials[K], ranks[K], values[POINTS], above[POINTS];
    CHECK(yc_study_result(study, YC_RESULT_WORST_CASE, 1, &worst, NULL));
    CHECK(yc_study_result(study, YC_RESULT_PROBABLE_WORST_CASE, 1, &probable, NULL));
    CHECK(yc_study_result(study, YC_RESULT_SIMULATIONS, 1, &used, NULL));
    CHECK(yc_study_result(study, YC_RESULT_WORST_CORNERS, K, corner, NULL));
    CHECK(yc_study_result(study, YC_RESULT_DIFFERENTIALS, K, differentials, NULL));
    CHECK(yc_study_result(study, YC_RESULT_RANKS, K, ranks, NULL));
    CHECK(yc_study_result(study, YC_RESULT_CURVE_VALUES, POINTS, values, NULL));
    CHECK(yc_study_result(study, YC_RESULT_CURVE_ABOVE, POINTS, above, NULL));
    yc_study_free(study);
    yc_design_free(design);

    puts("part  worst value  differential  rank");
    for (int i = 0; i < K; i++) printf("%-4s  %11.1f  %10.4f V  %4.0f\n", names[i], corner[i], differentials[i], ranks[i]);
    puts("\n volts  P(V > volts)");
    for (int j = 0; j < POINTS; j++) printf("%6.3f  %.6f\n", values[j], above[j]);
    printf("\nworst case %.4f V; probable worst case %.4f V at a risk of %g; %.0f simulations\n", worst, probable, risk, used);
    return fabs(worst - 10.4 * 1030 / 2000) < 1e-9 && probable < worst ? EXIT_SUCCESS : EXIT_FAILURE;
}
