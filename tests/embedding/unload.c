/* Loads, uses and unloads the library over and over, from threads that outlive it. */
#define _GNU_SOURCE
#include <assert.h>
#include <dlfcn.h>
#include <malloc.h>
#include <pthread.h>
#include <stddef.h>

#include "yieldcut.h"

#define CALL(name) ((__typeof__(name) *)dlsym(library, #name))

static int32_t first(int32_t k, const double *x, int32_t m, double *responses, void *user) {
    (void)k, (void)m, (void)user;
    responses[0] = x[0] + x[1] * x[1];
    return 0;
}

static void *cycle(void *path) {
    void *library = dlopen(path, RTLD_NOW);
    assert(library);
    const double ones[2] = {1, 1}, model[6] = {1}, upper = 3;
    yc_design *design;
    assert(CALL(yc_design_new)(2, NULL, ones, &design) == YC_ERROR_POINTER);
    assert(CALL(yc_design_new)(2, ones, ones, &design) == YC_OK);
    assert(CALL(yc_model_sample)(design, 1, NULL, model, NULL, &upper, 500000, 0, 2, NULL, NULL, NULL, NULL) == YC_OK);
    for (int32_t task = YC_TASK_ESTIMATE; task <= YC_TASK_TOLERANCES; task++) {
        yc_study *study;
        assert(CALL(yc_study_new)(design, 1, NULL, &upper, task, &study) == YC_OK);
        assert(CALL(yc_study_set)(study, YC_OPTION_MAX_SIMULATIONS, 40) == YC_OK);
        assert(CALL(yc_study_set)(study, YC_OPTION_THREADS, 2) == YC_OK);
        assert(CALL(yc_study_run)(study, first, NULL, NULL) >= 0);
        CALL(yc_study_free)(study);
    }
    CALL(yc_design_free)(design);
    assert(dlclose(library) == 0);
    /* A thread-local destructor would keep it loaded here, or crash when this thread ends. */
    assert(dlopen(path, RTLD_NOW | RTLD_NOLOAD) == NULL);
    return NULL;
}

int main(int argc, char **argv) {
    assert(argc == 2);
    size_t settled = 0;
    for (int round = 0; round < 20; round++) {
        pthread_t thread;
        assert(pthread_create(&thread, NULL, cycle, argv[1]) == 0);
        pthread_join(thread, NULL);
        if (round == 4) settled = mallinfo2().uordblks;
    }
    assert(mallinfo2().uordblks <= settled + 1024);
    cycle(argv[1]);
    return 0;
}
