/* Centers a current-switch emitter follower on ngspice, by transient analysis.
 *
 * As in Bandler and Abdel-Malek's SOC-209, four circuit parameters are designable and four correlated transistor
 * parameters only vary. The papers give no netlist: this circuit, its values and its specs are our own, so its yields
 * are not comparable with theirs.
 *
 * Usage: ngspice [seed [runs to confirm]]
 */
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include <ngspice/sharedspice.h>

#include "check.h"

enum { RC, RE, RT, VT, BF, IS, TF, CJC, K };
enum { HIGH, LOW, DELAY, OVERSHOOT, POWER, M };

static const double EDGE = 0.1e-9, END = 3e-9, THRESHOLD = -1.3;

static int ignore_text(char *text, int id, void *user) {
    (void)text, (void)id, (void)user;
    return 0;
}

/* ngspice calls this in place of exit(), so a fatal error in it does not end our process. */
static int note_exit(int status, NG_BOOL unload, NG_BOOL quit, int id, void *broken) {
    (void)unload, (void)quit, (void)id;
    *(bool *)broken = true;
    return status;
}

/* Copies the array's address at once: ngspice reuses the struct that describes it. */
static const double *vector(char *name, int *length) {
    pvector_info info = ngGet_Vec_Info(name);
    *length = info ? info->v_length : 0;
    return info ? info->v_realdata : NULL;
}

/* Only numbers go into the netlist. */
static int load(const double *x) {
    char rc[64], re[64], rt[64], vt[64], model[192];
    snprintf(rc, sizeof rc, "rc 0 c2 %.17g", x[RC]);
    snprintf(re, sizeof re, "re e ee %.17g", x[RE]);
    snprintf(rt, sizeof rt, "rt out tt %.17g", x[RT]);
    snprintf(vt, sizeof vt, "vt tt 0 %.17g", -x[VT]);
    snprintf(model, sizeof model, ".model t npn bf=%.17g is=%.17g tf=%.17g cjc=%.17g cje=0.4p rb=40", x[BF], x[IS],
             x[TF], x[CJC]);
    char title[] = "current-switch emitter follower", supply[] = "vee ee 0 -5.2", bias[] = "vbb bb 0 -1.3";
    char input[] = "vin in 0 pwl(0 -1.7 0.1n -1.7 0.2n -0.9)";
    char q1[] = "q1 0 in e t", q2[] = "q2 c2 bb e t", q3[] = "q3 0 c2 line t";
    char line[] = "t1 line 0 out 0 z0=75 td=0.25n", load[] = "cl out 0 1.5p", end[] = ".end";
    char *netlist[] = {title, supply, bias, input, q1, q2, q3, rc, re, line, rt, vt, load, model, end, NULL};
    return ngSpice_Circ(netlist);
}

/* Leaves the responses NaN, which is a failed simulation, unless the analysis reached its end. */
static void measure(const double *x, double *responses) {
    char time_name[] = "time", out_name[] = "out", supply_name[] = "vee#branch", termination_name[] = "vt#branch";
    int n, n_out, n_supply, n_termination;
    const double *time = vector(time_name, &n), *out = vector(out_name, &n_out);
    const double *supply = vector(supply_name, &n_supply), *termination = vector(termination_name, &n_termination);
    if (n < 2 || n_out != n || n_supply != n || n_termination != n || time[n - 1] < 0.999 * END) return;

    double crossing = END, peak = out[0];
    for (int i = n - 1; i > 0; i--) {
        peak = fmax(peak, out[i]);
        if (out[i - 1] < THRESHOLD && out[i] >= THRESHOLD)
            crossing = time[i - 1] + (time[i] - time[i - 1]) * (THRESHOLD - out[i - 1]) / (out[i] - out[i - 1]);
    }
    responses[HIGH] = out[n - 1];
    responses[LOW] = out[0];
    responses[DELAY] = crossing - EDGE;
    responses[OVERSHOOT] = peak - out[n - 1];
    responses[POWER] = 5.2 * supply[n - 1] + x[VT] * termination[n - 1];
}

static int32_t simulate(int32_t k, const double *x, int32_t m, double *responses, void *broken) {
    (void)k, (void)m;
    char transient[] = "tran 10p 3n", destroy[] = "destroy all", remove[] = "remcirc";
    if (load(x) == 0 && ngSpice_Command(transient) == 0) measure(x, responses);
    ngSpice_Command(destroy);
    ngSpice_Command(remove);
    /* After a fatal error ngspice cannot go on. The study stops and keeps what it has. */
    return *(bool *)broken;
}

/* Runs a task and returns the design it ends with. */
static yc_design *study(const char *label, const yc_design *design, int32_t task, int runs, uint64_t seed, bool *broken,
                        double *yield) {
    const double lower[M] = {-0.93, -1.79, 0, -INFINITY, 0}, upper[M] = {-0.8, -1.63, 0.55e-9, 0.05, 0.064};
    yc_study *study;
    yc_design *best;
    double interval[2], used, failed, x[K];
    CHECK(yc_study_new(design, M, lower, upper, task, &study));
    CHECK(yc_study_set(study, YC_OPTION_MAX_SIMULATIONS, runs));
    CHECK(yc_study_set_seed(study, seed));
    CHECK(yc_study_run(study, simulate, NULL, broken));
    CHECK(yc_study_result(study, YC_RESULT_YIELD, 1, yield, NULL));
    CHECK(yc_study_result(study, YC_RESULT_INTERVAL, 2, interval, NULL));
    CHECK(yc_study_result(study, YC_RESULT_SIMULATIONS, 1, &used, NULL));
    CHECK(yc_study_result(study, YC_RESULT_FAILED_SIMULATIONS, 1, &failed, NULL));
    CHECK(yc_study_result(study, YC_RESULT_NOMINAL, K, x, NULL));
    CHECK(yc_study_design(study, &best));
    yc_study_free(study);
    printf("%-10s yield %.3f (%.3f to %.3f), %4.0f runs, %.0f failed; RC %.1f RE %.1f RT %.1f VT %.3f\n", label, *yield,
           interval[0], interval[1], used, failed, x[RC], x[RE], x[RT], x[VT]);
    return best;
}

int main(int argc, char **argv) {
    const uint64_t seed = argc > 1 ? strtoull(argv[1], NULL, 10) : 0;
    const int confirm = argc > 2 ? atoi(argv[2]) : 1000;
    const double nominal[K] = {230, 740, 72, 2.15, 80, 1e-16, 20e-12, 0.3e-12};
    const double tolerance[K] = {0.06, 0.06, 0.06, 0.03, 0.5, 1.0, 0.3, 0.3};
    double lowest[K] = {100, 400, 40, 1.8}, highest[K] = {400, 1500, 150, 3}, correlation[K][K] = {{0}};
    /* A thinner base raises the gain and the saturation current, and shortens the transit time. */
    const double transistor[4][4] = {
        {1, 0.8, -0.6, 0.2}, {0.8, 1, -0.5, 0.3}, {-0.6, -0.5, 1, 0.2}, {0.2, 0.3, 0.2, 1}};

    yc_design *design;
    CHECK(yc_design_new(K, nominal, tolerance, &design));
    for (int i = 0; i < K; i++) {
        CHECK(yc_design_set_relative(design, i, 1));
        correlation[i][i] = 1;
        if (i < BF) continue;
        CHECK(yc_design_set_lognormal(design, i, 3));
        lowest[i] = highest[i] = nominal[i];
        for (int j = BF; j < K; j++) correlation[i][j] = transistor[i - BF][j - BF];
    }
    CHECK(yc_design_set_correlation(design, &correlation[0][0]));
    CHECK(yc_design_set_bounds(design, lowest, highest));

    bool broken = false;
    ngSpice_Init(ignore_text, ignore_text, note_exit, NULL, NULL, NULL, &broken);

    /* A negative collector capacitance makes the time step collapse. */
    double absurd[K] = {220, 760, 75, 2.1, 80, 1e-16, 20e-12, -3e-12}, responses[M] = {NAN};
    simulate(K, absurd, M, responses, &broken);
    printf("a run that does not converge %s\n", isnan(responses[HIGH]) ? "is a failed simulation" : "WENT UNNOTICED");

    double before, claimed, after;
    yc_design_free(study("start", design, YC_TASK_MONTE_CARLO, confirm, seed + 1000, &broken, &before));
    yc_design *centered = study("centering", design, YC_TASK_CENTER, 150, seed, &broken, &claimed);
    yc_design_free(study("confirmed", centered, YC_TASK_MONTE_CARLO, confirm, seed + 2000, &broken, &after));
    yc_design_free(centered);
    yc_design_free(design);
    return isnan(responses[HIGH]) && before < 0.5 && after > 0.85 ? EXIT_SUCCESS : EXIT_FAILURE;
}
