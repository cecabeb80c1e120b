! Assertions and circuits for the tests of the module.
module check
    use yieldcut
    implicit none
    integer :: status
    character(200) :: message

    interface near
        module procedure near_value, near_list
    end interface

contains

    subroutine assert(what, holds)
        character(*), intent(in) :: what
        logical, intent(in) :: holds
        if (holds) return
        print *, 'wrong: ', what
        error stop 1
    end subroutine

    subroutine near_list(what, found, wanted, tolerance)
        character(*), intent(in) :: what
        real(c_double), intent(in) :: found(:), wanted(:), tolerance
        call assert(what // ' in size', size(found) == size(wanted))
        if (all(abs(found - wanted) <= tolerance*maxval(abs(wanted)))) return
        print *, what, ' is', found, ', not', wanted
        error stop 1
    end subroutine

    subroutine near_value(what, found, wanted, tolerance)
        character(*), intent(in) :: what
        real(c_double), intent(in) :: found, wanted, tolerance
        call near_list(what, [found], [wanted], tolerance)
    end subroutine

    ! The last call must have given this status, and a message with `part` in it.
    subroutine refused(wanted, part)
        integer, intent(in) :: wanted
        character(*), intent(in) :: part
        call assert(part // ', but got: ' // trim(message), status == wanted .and. index(message, part) > 0)
    end subroutine

    subroutine transformer(z, reflections)
        real(c_double), intent(in) :: z(:)
        real(c_double), intent(out) :: reflections(:)
        complex(c_double) :: tangent, input
        integer :: i, j
        do j = 1, size(reflections)
            tangent = (0, 1)*tan(2*atan(1d0)*(0.4d0 + 0.1d0*j))
            input = 10
            do i = size(z), 1, -1
                input = z(i)*(input + z(i)*tangent)/(z(i) + input*tangent)
            end do
            reflections(j) = abs((input - 1)/(input + 1))
        end do
    end subroutine
end module
