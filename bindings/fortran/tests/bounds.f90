! Which nominals rest on a bound, through the module.
module bound_tests
    use check
    implicit none

contains

    subroutine gap(x, responses)
        real(c_double), intent(in) :: x(:)
        real(c_double), intent(out) :: responses(:)
        responses = x(1) - x(2)
    end subroutine

    ! A study of the gap between two lengths, of 1% parts.
    subroutine begin(study, task, nominal, lowest, highest)
        type(yc_study), intent(inout) :: study
        integer, intent(in) :: task
        real(c_double), intent(in) :: nominal(:), lowest(:), highest(:)
        type(yc_design) :: design
        integer :: i
        call yc_design_new(nominal, [(0.01d0, i=1, size(nominal))], design)
        do i = 1, size(nominal)
            call yc_design_set_relative(design, i)
            call yc_design_set_normal(design, i)
        end do
        call yc_design_set_bounds(design, lowest, highest)
        call yc_study_new(design, task, study, lower=[19.7d0], upper=[20.3d0])
        call yc_design_free(design)
    end subroutine

    subroutine each_side()
        type(yc_study) :: study
        real(c_double) :: sides(4)
        call begin(study, YC_TASK_MONTE_CARLO, [1d2, 8d1, 1d0, 1d0], [1d2, 1d1, 1d0, 0d0], [1d3, 8d1, 1d0, YC_INFINITY])
        call yc_study_result(study, YC_RESULT_AT_BOUND, sides)
        call near('sides', sides, [-1d0, 1d0, 0d0, 0d0], 0d0)
        call yc_study_free(study)
    end subroutine

    ! Shorter parts vary less, so the best yield, 0.9956, is at the shortest that the bounds allow: 30 and 10.
    subroutine board()
        type(yc_study) :: study
        real(c_double) :: nominal(2), sides(2), yield
        call begin(study, YC_TASK_CENTER, [1d2, 8d1], [3d1, 1d1], [1d3, 1d3])
        call yc_study_run(study, gap, status=status)
        call assert('status', status == YC_OK)
        call yc_study_result(study, YC_RESULT_NOMINAL, nominal)
        call yc_study_result(study, YC_RESULT_AT_BOUND, sides)
        call yc_study_result(study, YC_RESULT_YIELD, yield)
        call near('nominal', nominal, [3d1, 1d1], 2d-3)
        call near('sides of the board', sides, [-1d0, -1d0], 0d0)
        call near('yield', yield, 0.9956d0, 1d-2)
        call yc_study_free(study)
    end subroutine
end module

program bounds
    use bound_tests
    call each_side()
    call board()
end program
