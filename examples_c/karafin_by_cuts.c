/* Centers Karafin's filter the way of Abdel-Malek and Bandler: quadratic models, cuts that follow them, and least pth
 * optimisation of the yield by those cuts. The circuit is a reconstruction; see circuits.h.
 *
 * The notch in the stop band is far from quadratic, so the models only guide: a move is kept if the real circuit
 * passes more often at the same random outcomes. YC_TASK_CENTER_BY_CUTS does all this in one study.
 */
#include <string.h>

#include "karafin_report.h"

enum { ROUNDS = 3, TRIAL_OUTCOMES = 500 };

typedef struct {
    yc_design *design;
    double tolerance[K], center[K], models[M][N];
} centering;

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

int main(void) {
    centering c;
    double best[K], interval[2], radius = 0.5;
    karafin_start(best, c.tolerance);
    CHECK(yc_design_new(K, best, c.tolerance, &c.design));
    report("Before", c.design);

    double best_yield = real_yield(c.design, TRIAL_OUTCOMES, 2, interval);
    for (int round = 1; round <= ROUNDS; round++) {
        double nominal[K];
        fit_models(c.design, c.center, c.models[0]);
        memcpy(nominal, best, sizeof nominal);
        optimise(&c, nominal, radius);
        CHECK(yc_design_set_values(c.design, nominal, c.tolerance));
        const double yield = real_yield(c.design, TRIAL_OUTCOMES, 2, interval);
        printf("Round %d: %.3f of the trial outcomes pass; %s\n", round, yield, yield > best_yield ? "kept" : "dropped");
        if (yield > best_yield) {
            best_yield = yield;
            memcpy(best, nominal, sizeof best);
        } else {
            radius /= 2;
        }
        CHECK(yc_design_set_values(c.design, best, c.tolerance));
    }
    printf("Centering took %d simulations\n", ROUNDS * (N + TRIAL_OUTCOMES) + TRIAL_OUTCOMES);

    const double yield = report("After", c.design);
    printf("final yield %.3f\n", yield);
    yc_design_free(c.design);
    return yield >= 0.9 ? EXIT_SUCCESS : EXIT_FAILURE;
}
