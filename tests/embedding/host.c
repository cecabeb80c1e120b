/* A demanding host: many threads on separate and shared handles, fork, and floating-point traps. */
#define _GNU_SOURCE
#include <assert.h>
#include <fenv.h>
#include <math.h>
#include <pthread.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

enum { K = 12, THREADS = 8, RESULTS = 6 };

static yc_design *shared_design;
static yc_study *shared_study;
static double expected[RESULTS];

static int32_t total(int32_t k, const double *x, int32_t m, double *responses, void *user) {
    (void)m, (void)user;
    int mode = fegetround();
    fesetround(FE_TONEAREST);
    volatile double sum = 0;
    for (int i = 0; i < k; i++) sum += x[i];
    fesetround(mode);
    responses[0] = sum;
    return 0;
}

static yc_study *new_study(int32_t task, double budget) {
    const double lower = -3, upper = 2.5;
    yc_study *study;
    CHECK(yc_study_new(shared_design, 1, &lower, &upper, task, &study));
    CHECK(yc_study_set(study, YC_OPTION_MAX_SIMULATIONS, budget));
    return study;
}

/* One call of each kind, on the shared design. */
static void work(double *results) {
    const double limit = 2.5, risk = 1e-12, c[2] = {-3, -3};
    double q[2][K], model[(K + 1) * (K + 2) / 2] = {1}, gradient[K];
    for (int i = 0; i < K; i++) q[0][i] = 1, q[1][i] = i % 3 - 1;
    CHECK(yc_porter_cdf(shared_design, q[0], 0, 1, &limit, NULL, &results[0], NULL));
    CHECK(yc_porter_quantile(shared_design, q[0], 0, 1, &risk, 1, &results[1]));
    CHECK(yc_cut_yield(shared_design, 2, q[0], c, &results[2], NULL, gradient, NULL));
    CHECK(yc_joint_yield(shared_design, 2, q[0], c, 1e-3, 0, 1, &results[3], NULL, NULL, NULL));
    CHECK(yc_model_sample(shared_design, 1, NULL, model, NULL, &risk, 200000, 1, 2, &results[4], NULL, NULL, NULL));
    yc_study *study = new_study(YC_TASK_ESTIMATE, 100);
    CHECK(yc_study_run(study, total, NULL, NULL));
    CHECK(yc_study_result(study, YC_RESULT_YIELD, 1, &results[5], NULL));
    yc_study_free(study);
}

static void work_again(void) {
    double results[RESULTS];
    work(results);
    assert(memcmp(results, expected, sizeof results) == 0);
}

static void *separate(void *number) {
    char wanted[32], text[128];
    int32_t k = -1 - (int32_t)(intptr_t)number;
    assert(yc_design_new(k, NULL, NULL, NULL) == YC_ERROR_SIZE);
    for (int round = 0; round < 3; round++) work_again();
    snprintf(wanted, sizeof wanted, "k is %d;", k);
    yc_last_error(text, sizeof text);
    assert(strstr(text, wanted));
    return NULL;
}

/* All try to run one study. One succeeds, and the rest watch it until one of them stops it. */
static void *contend(void *unused) {
    (void)unused;
    if (yc_study_run(shared_study, total, NULL, NULL) != YC_ERROR_ORDER) return NULL;
    for (double done = 0; CHECK(yc_study_result(shared_study, YC_RESULT_SIMULATIONS, 1, &done, NULL)) == YC_UNFINISHED;)
        if (done > 20000) CHECK(yc_study_stop(shared_study));
    return NULL;
}

static void in_threads(void *(*body)(void *)) {
    /* The smallest stack that the docs ask for. */
    pthread_attr_t small;
    pthread_attr_init(&small);
    pthread_attr_setstacksize(&small, 512 << 10);
    pthread_t threads[THREADS];
    for (intptr_t t = 0; t < THREADS; t++) assert(pthread_create(&threads[t], &small, body, (void *)t) == 0);
    for (int t = 0; t < THREADS; t++) pthread_join(threads[t], NULL);
}

int main(void) {
    double nominal[K] = {0}, tolerance[K], done;
    for (int i = 0; i < K; i++) tolerance[i] = i / 8.0;
    CHECK(yc_design_new(K, nominal, tolerance, &shared_design));
    CHECK(yc_design_set_normal(shared_design, 3, 3, 1));
    CHECK(yc_design_set_screened(shared_design, 5, 0.5));
    work(expected);
    alarm(120);

    in_threads(separate);
    shared_study = new_study(YC_TASK_MONTE_CARLO, 2e6);
    in_threads(contend);
    assert(yc_study_result(shared_study, YC_RESULT_SIMULATIONS, 1, &done, NULL) >= 0 && done > 20000);
    yc_study_free(shared_study);

    /* A study begun before a fork ends alike on both sides of it. */
    yc_study *study = new_study(YC_TASK_ESTIMATE, 100);
    double point[K], value;
    int32_t n;
    int status;
    CHECK(yc_study_ask(study, 1, point, &n));
    pid_t child = fork();
    CHECK(yc_study_run(study, total, NULL, NULL));
    CHECK(yc_study_result(study, YC_RESULT_YIELD, 1, &value, NULL));
    assert(value == expected[5]);
    work_again();
    if (child == 0) _exit(0);
    assert(waitpid(child, &status, 0) == child && status == 0);
    yc_study_free(study);

    /* Traps and another rounding mode change no result, and no flag is left behind. */
    const int trapped = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;
    feclearexcept(FE_ALL_EXCEPT);
    feenableexcept(trapped);
    fesetround(FE_UPWARD);
    work_again();
    assert(fegetround() == FE_UPWARD && !fetestexcept(trapped));

    yc_design_free(shared_design);
    return 0;
}
