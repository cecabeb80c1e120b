/* The yield of Karafin's filter (a reconstruction) with 10% parts, by ask and tell: the program keeps the loop, and
 * could hand each batch to any engine that runs its simulations. */
#include <stdio.h>

#include "check.h"
#include "circuits.h"
#include "yieldcut.h"

enum { K = KARAFIN_K, M = KARAFIN_M, BATCH = 256 };

static const char *const PARTS[K] = {"L1", "C2", "L3", "C4", "L5", "C6", "L7", "C8"};
static const int HERTZ[M] = {190, 240, 360, 480, 490, 700, 860};

static double result(const yc_study *study, int32_t which) {
    double value;
    CHECK(yc_study_result(study, which, 1, &value, NULL));
    return value;
}

static void print_specs(const yc_study *study) {
    double yields[M], shares[M][K];
    CHECK(yc_study_result(study, YC_RESULT_SPEC_YIELDS, M, yields, NULL));
    CHECK(yc_study_result(study, YC_RESULT_CONTRIBUTIONS, M * K, &shares[0][0], NULL));
    printf("spec     yield   part that varies it most\n");
    for (int j = 0; j < M; j++) {
        int most = 0;
        for (int i = 1; i < K; i++) {
            if (shares[j][i] > shares[j][most]) most = i;
        }
        printf("%d Hz   %.4f  %s (%.0f%% of the variance)\n", HERTZ[j], yields[j], PARTS[most], 100 * shares[j][most]);
    }
}

/* Usage: estimate [simulations] */
int main(int argc, char **argv) {
    double tolerance[K], points[BATCH][K], responses[BATCH][M], interval[2];
    yc_design *design;
    yc_study *study;
    yc_status status;
    int32_t n;

    for (int i = 0; i < K; i++) tolerance[i] = 0.1 * KARAFIN_NOMINAL[i];
    CHECK(yc_design_new(K, KARAFIN_NOMINAL, tolerance, &design));
    CHECK(yc_study_new(design, M, KARAFIN_LOWER, KARAFIN_UPPER, YC_TASK_ESTIMATE, &study));
    yc_design_free(design);
    CHECK(yc_study_set(study, YC_OPTION_INTERVAL_WIDTH, 0.01));
    CHECK(yc_study_set(study, YC_OPTION_MAX_SIMULATIONS, argc > 1 ? atof(argv[1]) : 5000));

    for (;;) {
        status = CHECK(yc_study_ask(study, BATCH, &points[0][0], &n));
        if (n == 0) break;
        for (int32_t row = 0; row < n; row++) karafin(points[row], responses[row]);
        CHECK(yc_study_tell(study, n, &responses[0][0]));
    }
    if (status == YC_BUDGET_SPENT) printf("the budget ran out before the interval was 1 point wide\n");

    print_specs(study);
    CHECK(yc_study_result(study, YC_RESULT_INTERVAL, 2, interval, NULL));
    printf("%.0f simulations, %.0f failed\n", result(study, YC_RESULT_SIMULATIONS),
           result(study, YC_RESULT_FAILED_SIMULATIONS));
    /* A loss of 0 or 1 has no sigma, and says only that nothing else was seen. */
    if (result(study, YC_RESULT_LOSS) <= 0) printf("loss at most %.0f ppm\n", 1e6 * (1 - interval[0]));
    else if (result(study, YC_RESULT_LOSS) >= 1) printf("loss at least %.0f ppm\n", 1e6 * (1 - interval[1]));
    else printf("loss %.0f ppm, or %.2f sigma\n", result(study, YC_RESULT_LOSS_PPM), result(study, YC_RESULT_SIGMA));
    printf("yield %.4f, from %.4f to %.4f with 95%% confidence\n", result(study, YC_RESULT_YIELD), interval[0],
           interval[1]);
    yc_study_free(study);
    /* Dense sampling gives 0.9310. */
    return status == YC_OK && interval[0] < 0.931 && 0.931 < interval[1] ? EXIT_SUCCESS : EXIT_FAILURE;
}
