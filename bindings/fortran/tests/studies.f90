! Searches and studies through the module.
module study_tests
    use check
    implicit none

    type :: nest
        type(yc_study) :: study
        integer :: depth = 0, calls = 0
    end type

contains

    ! The larger of x - 1 and 3 - x, with x at least `user`.
    subroutine constrained(x, values, gradients, user, halt)
        real(c_double), intent(in) :: x(:)
        real(c_double), intent(out) :: values(:)
        real(c_double), intent(inout) :: gradients(:, :)
        class(*), intent(inout) :: user
        logical, intent(inout) :: halt
        halt = .true.
        select type (user)
        type is (real(c_double))
            values = [x(1) - 1, 3 - x(1), x(1) - user]
            gradients(1, :) = [1, -1, 1]
            halt = .false.
        end select
    end subroutine

    subroutine searches()
        type(yc_minimax) :: minimax
        real(c_double) :: x(2), value, points(2, 4), values(11, 4), least
        integer :: n, i
        x = [1, 3]
        call yc_minimax_new(x, 11, minimax, lowest=[0.1d0, 0.1d0])
        do
            call yc_minimax_ask(minimax, points, n)
            if (n == 0) exit
            do i = 1, n
                call transformer(points(:, i), values(:, i))
            end do
            call yc_minimax_tell(minimax, values(:10, :n), status=status, message=message)
            call refused(YC_ERROR_SIZE, 'values has shape (10,')
            call yc_minimax_tell(minimax, values(:, :n))
        end do
        call yc_minimax_result(minimax, value=value)
        call near('minimax', value, 3/7d0, 1d-7)
        call yc_minimax_free(minimax)
        call yc_flopt4(transformer, x, 11, lowest=[0.1d0, 0.1d0], values=values(:, 1))
        call near('flopt4', [x, maxval(values(:, 1))], [sqrt(5d0), sqrt(20d0), 3/7d0], 1d-5)
        least = 2.5d0
        call yc_flopt4(constrained, least, x(:1), 2, constraints=1, value=value)
        call near('flopt4 with a constraint', value, 1.5d0, 1d-7)
    end subroutine

    ! A fifth of the simulations fail, and the rest pass.
    subroutine flaky(x, responses)
        real(c_double), intent(in) :: x(:)
        real(c_double), intent(out) :: responses(:)
        responses = [merge(YC_FAILED, x(1), x(1) > 0.6d0), YC_INFINITY]
    end subroutine

    subroutine begin(study, task, budget)
        type(yc_study), intent(inout) :: study
        integer, intent(in) :: task, budget
        type(yc_design) :: design
        call yc_design_new([0d0, 0d0, 0d0], [1d0, 1d0, 1d0], design)
        call yc_study_new(design, task, study, lower=[-1d0, 0d0])
        call yc_study_set(study, YC_OPTION_MAX_SIMULATIONS, budget)
        call yc_study_set_seed(study, 7)
        call yc_design_free(design)
    end subroutine

    subroutine sampling()
        type(yc_study) :: study
        real(c_double), allocatable :: paid(:, :), answers(:, :)
        real(c_double) :: yield, again, points(6, 7), responses(2, 7), interval(3)
        integer :: k, m, n, i
        call begin(study, YC_TASK_MONTE_CARLO, 1000)
        call yc_study_sizes(study, k, m)
        call assert('sizes', k == 3 .and. m == 2)
        call yc_study_run(study, flaky)
        call yc_study_result(study, YC_RESULT_YIELD, yield)
        call near('yield', yield, 0.8d0, 6d-2)
        call yc_study_result(study, YC_RESULT_INTERVAL, n=n)
        call assert('count', n == 2)
        call yc_study_result(study, YC_RESULT_INTERVAL, again, status, message)
        call refused(YC_ERROR_SIZE, 'value is a scalar')
        call yc_study_result(study, YC_RESULT_INTERVAL, interval, status=status, message=message)
        call refused(YC_ERROR_SIZE, 'values has shape (3)')
        call yc_study_result(study, YC_RESULT_INTERVAL, interval, n)
        call assert('interval', interval(1) < yield .and. yield < interval(n))
        call yc_study_free(study)

        call begin(study, YC_TASK_MONTE_CARLO, 1000)
        do
            call yc_study_ask(study, points(::2, :), n)
            if (n == 0) exit
            do i = 1, n
                call flaky(points(::2, i), responses(:, i))
            end do
            call yc_study_tell(study, responses(1, :n), status, message)
            call refused(YC_ERROR_SIZE, 'responses has shape (1,')
            call yc_study_tell(study, responses(:, :n))
        end do
        call yc_study_result(study, YC_RESULT_YIELD, again)
        call near('yield by ask and tell', again, yield, 0d0)
        call yc_study_simulations(study, paid, answers)
        call assert('simulations', all([shape(paid), shape(answers)] == [3, 1000, 2, 1000]))
        call yc_study_free(study)

        call begin(study, YC_TASK_MONTE_CARLO, 1000)
        call yc_study_add_simulations(study, paid, answers)
        call yc_study_set_specs(study, lower=[0d0, 0d0])
        call yc_study_ask(study, points(:3, :), n)
        call assert('replay', n == 0)
        call yc_study_result(study, YC_RESULT_YIELD, yield)
        call near('yield with new specs', yield, count(paid(1, :) >= 0 .and. paid(1, :) <= 0.6d0)/1d3, 1d-12)
        call yc_study_set_seed(study, 8)
        call yc_study_stop(study)
        call yc_study_ask(study, points(:3, :), n, status, message)
        call refused(YC_STOPPED, 'stopped')
        call yc_study_free(study)
    end subroutine

    subroutine plane(x, responses)
        real(c_double), intent(in) :: x(:)
        real(c_double), intent(out) :: responses(:)
        responses = [x(1) + x(2) - x(3), x(3) - x(1) + x(2)]
    end subroutine

    subroutine tables()
        type(yc_study) :: study
        real(c_double) :: corners(3, 5), turned(2, 3), curves(4, 2)
        integer :: n
        call begin(study, YC_TASK_PORTER, 1000)
        call yc_study_set(study, YC_OPTION_CURVE_POINTS, 4d0)
        call yc_study_run(study, plane)
        call yc_study_result(study, YC_RESULT_WORST_CORNERS, corners, n)
        call near('corners', [corners(:, :n)], 1d0*[-1, -1, 1, 1, -1, -1], 0d0)
        call yc_study_result(study, YC_RESULT_WORST_CORNERS, turned, status=status, message=message)
        call refused(YC_ERROR_SIZE, 'values has shape (2,3)')
        call yc_study_result(study, YC_RESULT_CURVE_VALUES, curves)
        call near('ends of the curves', [curves(::3, :)], 1d0*[-3, 3, -3, 3], 1d-12)
        call yc_study_set_array(study, YC_OPTION_PART_PRICES, corners, status, message)
        call refused(YC_ERROR_SIZE, 'it must be (n,k)')
        call yc_study_set_array(study, YC_OPTION_PART_PRICES, abs(transpose(corners(:, :2))))
        call yc_study_free(study)
    end subroutine

    ! Runs a study of its own in each call, and halts its caller's at the fourth.
    recursive subroutine nested(x, responses, user, halt)
        real(c_double), intent(in) :: x(:)
        real(c_double), intent(out) :: responses(:)
        class(*), intent(inout) :: user
        logical, intent(inout) :: halt
        type(nest) :: inner
        real(c_double) :: told
        select type (user)
        type is (nest)
            if (user%depth < 2) then
                inner%depth = user%depth + 1
                call run_nested(inner)
            end if
            call yc_study_result(user%study, YC_RESULT_SIMULATIONS, told)
            call assert('a read from the callback', nint(told) == user%calls)
            user%calls = user%calls + 1
            halt = user%calls == 4
        end select
        responses = x(:2)
    end subroutine

    recursive subroutine run_nested(level)
        type(nest), intent(inout) :: level
        integer :: ending
        call begin(level%study, YC_TASK_MONTE_CARLO, 10)
        call yc_study_run(level%study, nested, level, status=ending)
        call assert('nesting', ending == YC_STOPPED .and. level%calls == 4)
        call yc_study_free(level%study)
    end subroutine

    subroutine price(nominal, tolerance, cost)
        real(c_double), intent(in) :: nominal(:), tolerance(:)
        real(c_double), intent(out) :: cost
        cost = sum(nominal/tolerance)
    end subroutine

    ! The cheapest worst-case transformer, by callback and then by ask and tell.
    subroutine tolerances()
        type(yc_design) :: design, best
        type(yc_study) :: study
        real(c_double) :: points(2, 9), widths(2, 9), responses(11, 9), cost
        integer :: way, n, i
        call yc_design_new([2.2361d0, 4.4721d0], [0.1d0, 0.2d0], design)
        do way = 1, 2
            call yc_study_new(design, YC_TASK_TOLERANCES, study, upper=[(0.55d0, i=1, 11)])
            call yc_study_set(study, YC_OPTION_COST, YC_COST_CALLER)
            call yc_study_set_array(study, YC_OPTION_MAX_TOLERANCE, [YC_INFINITY, 2d0])
            if (way == 1) call yc_study_run(study, transformer, price)
            do
                call yc_study_ask(study, points, n, status)
                if (status == YC_WANTS_COSTS) then
                    call yc_study_ask_costs(study, points, widths, n)
                    call yc_study_tell(study, sum(points(:, :n)/widths(:, :n), 1))
                    cycle
                end if
                call assert('ask', status == YC_OK)
                if (n == 0) exit
                do i = 1, n
                    call transformer(points(:, i), responses(:, i))
                end do
                call yc_study_tell(study, responses(:, :n))
            end do
            call yc_study_design(study, best)
            call yc_design_get(best, nominal=points(:, 1), tolerance=widths(:, 1))
            call price(points(:, 1), widths(:, 1), cost)
            call near('cost', cost, 15.69026d0, 1d-3)
            call yc_design_free(best)
            call yc_study_free(study)
        end do
        call yc_design_free(design)
    end subroutine
end module

program studies
    use study_tests
    type(nest) :: outer
    type(yc_study) :: unmade
    if (command_argument_count() > 0) call yc_study_stop(unmade)
    call searches()
    call sampling()
    call tables()
    call run_nested(outer)
    call tolerances()
end program
