/* The benchmark circuits, each as a plain function and as a yc_simulator.
 *
 * The transformer and the low-pass are Bandler's standard examples. Karafin's filter is a reconstruction: its
 * terminations and Q were fitted to the published worst-case design, and no yield was fitted.
 */
#ifndef CIRCUITS_H
#define CIRCUITS_H

#include <complex.h>
#include <math.h>
#include <stdint.h>

#define CIRCUITS_PI 3.14159265358979323846

/* (L1, C2, L3, C4, L5, C6, L7, C8) to the loss in dB at seven frequencies, above the loss at 420 Hz. */
enum { KARAFIN_K = 8, KARAFIN_M = 7 };
static const double KARAFIN_NOMINAL[KARAFIN_K] = {3.0142,  4.975e-8,  2.902,   5.0729e-8,
                                                  0.82836, 5.5531e-7, 0.30319, 1.6377e-7};
static const double KARAFIN_LOWER[KARAFIN_M] = {35, 35, -INFINITY, -INFINITY, -INFINITY, 35, 35};
static const double KARAFIN_UPPER[KARAFIN_M] = {INFINITY, INFINITY, 3, 3, 3, INFINITY, INFINITY};

/* An off-center start, with absolute tolerances of 10% of the paper's nominals. Its yield is 62.5%. */
static inline void karafin_start(double *nominal, double *tolerance) {
    static const double offsets[KARAFIN_K] = {1.08, 1.05, 0.96, 0.97, 1.05, 1.04, 0.95, 0.97};
    for (int i = 0; i < KARAFIN_K; i++) {
        nominal[i] = offsets[i] * KARAFIN_NOMINAL[i];
        tolerance[i] = 0.1 * KARAFIN_NOMINAL[i];
    }
}

/* Two series arms with two shunt arms between them, 1200 ohm terminations, and coils of Q = 16.755 at 420 Hz. */
static inline double karafin_loss(const double *x, double hertz) {
    const double omega = 2 * CIRCUITS_PI * hertz, ohms_per_henry = 2 * CIRCUITS_PI * 420 / 16.755;
    double complex arm[4];
    for (int i = 0; i < 4; i++) arm[i] = ohms_per_henry * x[2 * i] + I * (omega * x[2 * i] - 1 / (omega * x[2 * i + 1]));
    const double complex a = 1200 + arm[0], b = 1200 + arm[1];
    return 20 * log10(cabs(a + b + a * b * (1 / arm[2] + 1 / arm[3])));
}

static inline void karafin(const double *x, double *responses) {
    static const double hertz[KARAFIN_M] = {190, 240, 360, 480, 490, 700, 860};
    const double reference = karafin_loss(x, 420);
    for (int j = 0; j < KARAFIN_M; j++) responses[j] = karafin_loss(x, hertz[j]) - reference;
}

/* The impedances of two quarter-wave lines, from a 1 ohm source to a 10 ohm load, to the magnitude of the reflection
 * at 0.5, 0.6, ... 1.5 times the center frequency. */
enum { TRANSFORMER2_K = 2, TRANSFORMER2_M = 11 };

static inline void transformer2(const double *z, double *responses) {
    for (int j = 0; j < TRANSFORMER2_M; j++) {
        const double angle = CIRCUITS_PI / 2 * (0.5 + 0.1 * j);
        const double complex c = cos(angle), s = I * sin(angle);
        double complex input = 10;
        for (int i = TRANSFORMER2_K - 1; i >= 0; i--) input = z[i] * (input * c + z[i] * s) / (z[i] * c + input * s);
        responses[j] = cabs((input - 1) / (input + 1));
    }
}

/* Series L1, shunt C and series L2 between 1 ohm terminations, to the insertion loss in dB at five frequencies. */
enum { LOWPASS_K = 3, LOWPASS_M = 5 };
static const double LOWPASS_LOWER[LOWPASS_M] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY, 25};
static const double LOWPASS_UPPER[LOWPASS_M] = {1.5, 1.5, 1.5, 1.5, INFINITY};

static inline void lowpass(const double *x, double *responses) {
    static const double omega[LOWPASS_M] = {0.45, 0.5, 0.55, 1.0, 2.5};
    for (int j = 0; j < LOWPASS_M; j++) {
        const double complex s = I * omega[j], a = 1 + s * x[0], b = 1 + s * x[2];
        responses[j] = 20 * log10(cabs(a + b + a * b * s * x[1]) / 2);
    }
}

/* Defines karafin_simulator, transformer2_simulator and lowpass_simulator. */
#define CIRCUITS_SIMULATOR(circuit)                                                                                \
    static inline int32_t circuit##_simulator(int32_t k, const double *x, int32_t m, double *responses, void *user) { \
        (void)k, (void)m, (void)user;                                                                              \
        circuit(x, responses);                                                                                     \
        return 0;                                                                                                  \
    }
CIRCUITS_SIMULATOR(karafin)
CIRCUITS_SIMULATOR(transformer2)
CIRCUITS_SIMULATOR(lowpass)

#endif
