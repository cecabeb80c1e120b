/* Centers Karafin's filter the way of Abdel-Malek and Bandler: quadratic models, cuts that follow them, and least pth
 * optimisation of the yield by those cuts. The circuit is a reconstruction; see circuits.h.
 *
 * The notch in the stop band is far from quadratic, so the models only guide: a move is kept if the real circuit
 * passes more often at the same random outcomes. YC_TASK_CENTER_BY_CUTS does all this in one study.
 */
#include <string.h>

#include "check.h"
#include "circuits.h"

enum { K = KARAFIN_K, M = KARAFIN_M, N = (K + 1) * (K + 2) / 2 };
enum { ROUNDS = 3, TRIAL_OUTCOMES = 500, REPORT_OUTCOMES = 20000, WORK = N * M + K };

typedef struct {
    yc_design *design;
    double tolerance[K], center[K], models[M][N];
    int simulations;
} centering;

static void fit_models(centering *c, const double *nominal) {
    double work[WORK];
    int32_t simulations;
    memcpy(c->center, nominal, sizeof c->center);
    CHECK(yc_model4(karafin_simulator, NULL, K, M, c->center, c->tolerance, NULL, 0, NULL, NULL, c->models[0],
                    &simulations, work, WORK));
    c->simulations += simulations;
}

/* The function for yc_flopt4: the loss by cuts at these nominals, and its gradient. */
static int32_t loss_by_cuts(int32_t k, const double *nominal, int32_t n, double *loss, double *gradient, void *user) {
    centering *c = user;
    double yield;
    (void)n;
    CHECK(yc_design_set_values(c->design, nominal, c->tolerance));
    CHECK(yc_model_cut_yield(c->design, M, c->center, c->models[0], KARAFIN_LOWER, KARAFIN_UPPER, YC_CUT_AT_BOUNDARY,
                             &yield, NULL, gradient, NULL));
    *loss = 1 - yield;
    for (int i = 0; i < k; i++) gradient[i] = -gradient[i];
    return 0;
}

/* Moves each nominal by at most `radius` tolerances, to the highest yield by cuts. */
static void optimise(centering *c, double *nominal, double radius) {
    double lowest[K], highest[K], work[K + 1];
    for (int i = 0; i < K; i++) {
        lowest[i] = nominal[i] - radius * c->tolerance[i];
        highest[i] = nominal[i] + radius * c->tolerance[i];
    }
    CHECK(yc_flopt4(loss_by_cuts, c, K, 1, 0, nominal, lowest, highest, 0, 0, NULL, NULL, NULL, work, K + 1));
}

/* Plain Monte Carlo on the real circuit. The same seed gives the same outcomes about any nominals. */
static double real_yield(centering *c, const double *nominal, int outcomes, uint64_t seed, double *interval) {
    yc_study *study;
    double yield;
    CHECK(yc_design_set_values(c->design, nominal, c->tolerance));
    CHECK(yc_study_new(c->design, M, KARAFIN_LOWER, KARAFIN_UPPER, YC_TASK_MONTE_CARLO, &study));
    CHECK(yc_study_set(study, YC_OPTION_MAX_SIMULATIONS, outcomes));
    CHECK(yc_study_set_seed(study, seed));
    CHECK(yc_study_run(study, karafin_simulator, NULL, NULL));
    CHECK(yc_study_result(study, YC_RESULT_YIELD, 1, &yield, NULL));
    CHECK(yc_study_result(study, YC_RESULT_INTERVAL, 2, interval, NULL));
    yc_study_free(study);
    return yield;
}

static double report(const char *title, centering *c, const double *nominal) {
    double q[2 * M][K], limits[2 * M], by_cuts, by_model, interval[2];
    int32_t cuts;
    const double yield = real_yield(c, nominal, REPORT_OUTCOMES, 1, interval);
    CHECK(yc_model_cuts(c->design, M, c->center, c->models[0], KARAFIN_LOWER, KARAFIN_UPPER, YC_CUT_AT_BOUNDARY, q[0],
                        limits, &cuts));
    CHECK(yc_cut_yield(c->design, cuts, q[0], limits, &by_cuts, NULL, NULL, NULL));
    CHECK(yc_model_sample(c->design, M, c->center, c->models[0], KARAFIN_LOWER, KARAFIN_UPPER, 1000000, 1, 1, &by_model,
                          NULL, NULL, NULL));
    printf("%s, with %d simulations used\n  nominals", title, c->simulations);
    for (int i = 0; i < K; i++) printf(" %.4g", nominal[i]);
    printf("\n  yield by %d cuts               %.3f\n", (int)cuts, by_cuts);
    printf("  yield by sampling the models  %.3f\n", by_model);
    printf("  yield of the real circuit     %.3f, 95%% interval %.3f to %.3f, from %d separate simulations\n", yield,
           interval[0], interval[1], REPORT_OUTCOMES);
    return yield;
}

int main(void) {
    centering c = {0};
    double best[K], interval[2], radius = 0.5;
    karafin_start(best, c.tolerance);
    CHECK(yc_design_new(K, best, c.tolerance, &c.design));
    fit_models(&c, best);
    report("Before", &c, best);

    double best_yield = real_yield(&c, best, TRIAL_OUTCOMES, 2, interval);
    c.simulations += TRIAL_OUTCOMES;
    for (int round = 1; round <= ROUNDS; round++) {
        double nominal[K];
        memcpy(nominal, best, sizeof nominal);
        optimise(&c, nominal, radius);
        const double yield = real_yield(&c, nominal, TRIAL_OUTCOMES, 2, interval);
        c.simulations += TRIAL_OUTCOMES;
        printf("Round %d: %.3f of the trial outcomes pass; %s\n", round, yield, yield > best_yield ? "kept" : "dropped");
        if (yield > best_yield) {
            best_yield = yield;
            memcpy(best, nominal, sizeof best);
            fit_models(&c, best);
        } else {
            radius /= 2;
        }
    }

    const double yield = report("After", &c, best);
    printf("final yield %.3f\n", yield);
    yc_design_free(c.design);
    return 0;
}
