/* Three views of the yield of Karafin's filter: by cuts, by sampling quadratic models, and on the real circuit. */
#ifndef KARAFIN_REPORT_H
#define KARAFIN_REPORT_H

#include "check.h"
#include "circuits.h"

enum { K = KARAFIN_K, M = KARAFIN_M, N = (K + 1) * (K + 2) / 2 };

/* Models about the nominals, from N simulations a tolerance away. */
static inline void fit_models(const yc_design *design, double *center, double *models) {
    enum { WORK = N * M + K };
    double step[K], work[WORK];
    CHECK(yc_design_get(design, NULL, center, step));
    CHECK(yc_model4(karafin_simulator, NULL, K, M, center, step, NULL, 0, NULL, NULL, models, NULL, work, WORK));
}

/* Plain Monte Carlo on the real circuit. The same seed gives the same outcomes about any nominals. */
static inline double real_yield(const yc_design *design, int outcomes, uint64_t seed, double *interval) {
    yc_study *study;
    double yield;
    CHECK(yc_study_new(design, M, KARAFIN_LOWER, KARAFIN_UPPER, YC_TASK_MONTE_CARLO, &study));
    CHECK(yc_study_set(study, YC_OPTION_MAX_SIMULATIONS, outcomes));
    CHECK(yc_study_set_seed(study, seed));
    CHECK(yc_study_run(study, karafin_simulator, NULL, NULL));
    CHECK(yc_study_result(study, YC_RESULT_YIELD, 1, &yield, NULL));
    CHECK(yc_study_result(study, YC_RESULT_INTERVAL, 2, interval, NULL));
    yc_study_free(study);
    return yield;
}

/* Prints all three, from simulations of its own, and returns the real yield. */
static inline double report(const char *title, const yc_design *design) {
    enum { OUTCOMES = 20000 };
    double nominal[K], models[M][N], q[2 * M][K], c[2 * M], by_cuts, by_models, interval[2];
    int32_t cuts;
    fit_models(design, nominal, models[0]);
    CHECK(yc_model_cuts(design, M, nominal, models[0], KARAFIN_LOWER, KARAFIN_UPPER, YC_CUT_AT_BOUNDARY, q[0], c, &cuts));
    CHECK(yc_cut_yield(design, cuts, q[0], c, &by_cuts, NULL, NULL, NULL));
    CHECK(yc_model_sample(design, M, nominal, models[0], KARAFIN_LOWER, KARAFIN_UPPER, 1000000, 1, 1, &by_models, NULL,
                          NULL, NULL));
    const double yield = real_yield(design, OUTCOMES, 1, interval);
    printf("%s\n  nominals", title);
    for (int i = 0; i < K; i++) printf(" %.4g", nominal[i]);
    printf("\n  yield by %d cuts               %.3f  (%d simulations)\n", (int)cuts, by_cuts, N);
    printf("  yield by sampling the models  %.3f  (the same %d)\n", by_models, N);
    printf("  yield of the real circuit     %.3f  (%d simulations; 95%% interval %.3f to %.3f)\n", yield, OUTCOMES,
           interval[0], interval[1]);
    return yield;
}

#endif
