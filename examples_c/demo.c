/* Centers a board of 1% parts, and then Karafin's band-pass filter: eight parts of 10% against seven specs, from an
 * off-center start. That circuit is a reconstruction; see circuits.h.
 *
 * Usage: demo [simulations]
 */
#include "board.h"
#include "karafin_report.h"

int main(int argc, char **argv) {
    double nominal[K], tolerance[K], used, yield, interval[2];
    yc_design *start, *centered;
    yc_study *study;
    const double board = center_board(argc > 1 ? argv[1] : NULL);
    karafin_start(nominal, tolerance);
    CHECK(yc_design_new(K, nominal, tolerance, &start));
    report("Before", start);

    CHECK(yc_study_new(start, M, KARAFIN_LOWER, KARAFIN_UPPER, YC_TASK_CENTER, &study));
    if (argc > 1) CHECK(yc_study_set(study, YC_OPTION_MAX_SIMULATIONS, atof(argv[1])));
    CHECK(yc_study_run(study, karafin_simulator, NULL, NULL));
    CHECK(yc_study_result(study, YC_RESULT_SIMULATIONS, 1, &used, NULL));
    CHECK(yc_study_result(study, YC_RESULT_YIELD, 1, &yield, NULL));
    CHECK(yc_study_result(study, YC_RESULT_INTERVAL, 2, interval, NULL));
    CHECK(yc_study_design(study, &centered));
    printf("Centering took %.0f simulations, and puts the yield at %.3f (%.3f to %.3f)\n", used, yield, interval[0],
           interval[1]);

    yield = report("After", centered);
    printf("final yield %.3f\n", yield);
    yc_study_free(study);
    yc_design_free(centered);
    yc_design_free(start);
    return board >= 0.99 && yield >= 0.9 ? EXIT_SUCCESS : EXIT_FAILURE;
}
