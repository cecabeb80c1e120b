/* Timing loops for calls too short to time from Python. */
#include <stddef.h>

#include "yieldcut.h"

/* A new design, one value of its CDF, and freeing it. */
double cold_cdf(int32_t repeats, int32_t k, const double *nominal, const double *tolerance, const double *slope, double value) {
    double below = -1;
    for (int32_t r = 0; r < repeats; r++) {
        yc_design *design = NULL;
        if (yc_design_new(k, nominal, tolerance, &design) != YC_OK) return -1;
        yc_status status = yc_porter_cdf(design, slope, 0, 1, &value, &below, NULL, NULL);
        yc_design_free(design);
        if (status != YC_OK) return -1;
    }
    return below;
}

#if defined(__AVX512F__)
enum { LANES = 8 };
#elif defined(__AVX__)
enum { LANES = 4 };
#else
enum { LANES = 2 };
#endif
enum { CHAINS = 12 };
typedef double lanes __attribute__((vector_size(8 * LANES)));

/* Independent chains of fused multiply-adds at the widest vectors. Returns how many were done. */
double fma_peak(int64_t rounds, double factor, double *sink) {
    lanes sums[CHAINS];
    for (int c = 0; c < CHAINS; c++) sums[c] = (lanes){0} + (double)c;
    for (int64_t r = 0; r < rounds; r++) {
#pragma GCC unroll 12
        for (int c = 0; c < CHAINS; c++) sums[c] = sums[c] * factor + factor;
    }
    for (int c = 0; c < CHAINS; c++)
        for (int lane = 0; lane < LANES; lane++) *sink += sums[c][lane];
    return (double)rounds * CHAINS * LANES;
}
