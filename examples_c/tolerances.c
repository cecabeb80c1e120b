/* The cheapest tolerances for an LC low-pass: for the worst case, for 96% yield, and from parts that can be bought.
 *
 * Usage: tolerances [simulations for each]
 */
#include "check.h"
#include "circuits.h"

static yc_study *new_study(int32_t task, const char *budget) {
    const double nominal[LOWPASS_K] = {1.628, 1.09, 1.628}, tolerance[LOWPASS_K] = {0.05, 0.05, 0.05};
    yc_design *design;
    yc_study *study;
    CHECK(yc_design_new(LOWPASS_K, nominal, tolerance, &design));
    for (int32_t i = 0; i < LOWPASS_K; i++) CHECK(yc_design_set_relative(design, i, 1));
    CHECK(yc_study_new(design, LOWPASS_M, LOWPASS_LOWER, LOWPASS_UPPER, task, &study));
    yc_design_free(design);
    if (budget) CHECK(yc_study_set(study, YC_OPTION_MAX_SIMULATIONS, atof(budget)));
    return study;
}

/* Returns the cost. */
static double run(const char *title, yc_study *study) {
    double nominal[LOWPASS_K], tolerance[LOWPASS_K], cost, yield, simulations;
    yc_status status = CHECK(yc_study_run(study, lowpass_simulator, NULL, NULL));
    CHECK(yc_study_result(study, YC_RESULT_NOMINAL, LOWPASS_K, nominal, NULL));
    CHECK(yc_study_result(study, YC_RESULT_TOLERANCE, LOWPASS_K, tolerance, NULL));
    CHECK(yc_study_result(study, YC_RESULT_COST, 1, &cost, NULL));
    CHECK(yc_study_result(study, YC_RESULT_YIELD, 1, &yield, NULL));
    CHECK(yc_study_result(study, YC_RESULT_SIMULATIONS, 1, &simulations, NULL));
    printf("%s: cost %.3f, yield %.3f, %.0f simulations, status %d\n", title, cost, yield, simulations, (int)status);
    for (int i = 0; i < LOWPASS_K; i++) printf("  %.4f +- %.2f%%\n", nominal[i], 100 * tolerance[i]);
    yc_study_free(study);
    return cost;
}

int main(int argc, char **argv) {
    const char *budget = argc > 1 ? argv[1] : NULL;
    const double offered[LOWPASS_K][3] = {{0.05, 0.1, 0.2}, {0.05, 0.1, 0.2}, {0.05, 0.1, 0.2}};
    const double prices[LOWPASS_K][3] = {{3, 1.5, 1}, {0.8, 0.3, 0.2}, {3, 1.5, 1}};
    const double series[LOWPASS_K] = {12, 24, 12};

    const double worst_case = run("worst case", new_study(YC_TASK_TOLERANCES, budget));

    yc_study *study = new_study(YC_TASK_TOLERANCES, budget);
    CHECK(yc_study_set(study, YC_OPTION_MIN_YIELD, 0.96));
    const double statistical = run("96% yield", study);

    study = new_study(YC_TASK_PARTS, budget);
    CHECK(yc_study_set(study, YC_OPTION_MIN_YIELD, 0.96));
    CHECK(yc_study_set_array(study, YC_OPTION_PART_TOLERANCES, LOWPASS_K * 3, offered[0]));
    CHECK(yc_study_set_array(study, YC_OPTION_PART_PRICES, LOWPASS_K * 3, prices[0]));
    CHECK(yc_study_set_array(study, YC_OPTION_SERIES, LOWPASS_K, series));
    run("parts for 96% yield", study);
    /* The known optima. */
    return fabs(worst_case / 33.35389 - 1) < 1e-4 && fabs(statistical / 23.56 - 1) < 0.01 ? EXIT_SUCCESS : EXIT_FAILURE;
}
