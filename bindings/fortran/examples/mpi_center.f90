! Centers an LC low-pass filter with its simulations spread over MPI ranks. Rank 0 owns the study: it asks for a batch,
! every rank simulates a share, and rank 0 tells the responses in order. So the result is that of one process.
program mpi_center
    use mpi_f08
    use yieldcut
    implicit none
    integer, parameter :: k = 3, m = 5, capacity = 256
    real(c_double) :: points(k, capacity), responses(m, capacity), share(m, capacity)
    real(c_double) :: nominal(k) = [1.628d0, 1.09d0, 1.628d0], yield
    integer, allocatable :: starts(:), simulated(:)
    integer :: rank, ranks, n, j, mine
    type(yc_design) :: design
    type(yc_study) :: study

    call MPI_Init()
    call MPI_Comm_rank(MPI_COMM_WORLD, rank)
    call MPI_Comm_size(MPI_COMM_WORLD, ranks)
    allocate (starts(0:ranks), simulated(ranks))
    if (rank == 0) then
        call yc_design_new(nominal, [0.3d0, 0.13d0, 0.3d0], design)
        call yc_study_new(design, YC_TASK_CENTER, study, &
            lower=[(-YC_INFINITY, j=1, 4), 316d0], upper=[(1.41d0, j=1, 4), YC_INFINITY])
        call yc_study_set(study, YC_OPTION_MAX_SIMULATIONS, 300)
        call yc_study_set_seed(study, 1)
    end if

    mine = 0
    do
        if (rank == 0) call yc_study_ask(study, points, n)
        call MPI_Bcast(n, 1, MPI_INTEGER, 0, MPI_COMM_WORLD)
        if (n == 0) exit
        call MPI_Bcast(points, k*n, MPI_DOUBLE_PRECISION, 0, MPI_COMM_WORLD)
        starts(:) = [(j*n/ranks, j=0, ranks)]
        associate (count => starts(rank + 1) - starts(rank))
            do j = 1, count
                call lowpass(points(:, starts(rank) + j), share(:, j))
            end do
            mine = mine + count
            call MPI_Gatherv(share, m*count, MPI_DOUBLE_PRECISION, responses, m*(starts(1:) - starts(:ranks - 1)), &
                m*starts(:ranks - 1), MPI_DOUBLE_PRECISION, 0, MPI_COMM_WORLD)
        end associate
        if (rank == 0) call yc_study_tell(study, responses(:, :n))
    end do

    call MPI_Gather(mine, 1, MPI_INTEGER, simulated, 1, MPI_INTEGER, 0, MPI_COMM_WORLD)
    if (rank == 0) then
        call yc_study_result(study, YC_RESULT_YIELD, yield)
        call yc_study_result(study, YC_RESULT_NOMINAL, nominal)
        print '(a, f7.4, /, a, 3f7.4)', 'yield', yield, 'nominal', nominal
        print '(a, 4es24.16)', 'in full', yield, nominal
        print '(a, *(1x, i0))', 'simulations by rank', simulated
    end if
    call yc_study_free(study)
    call yc_design_free(design)
    deallocate (starts, simulated)
    call MPI_Finalize()

contains

    ! The power loss of series x(1), shunt x(2) and series x(3) between 1 ohm terminations.
    subroutine lowpass(x, loss)
        real(c_double), intent(in) :: x(k)
        real(c_double), intent(out) :: loss(m)
        real(c_double), parameter :: w(m) = [0.45d0, 0.5d0, 0.55d0, 1d0, 2.5d0]
        real(c_double) :: re(m), im(m)
        re = 2 - ((w*w)*x(2))*(x(1) + x(3))
        im = w*(((x(1) + x(2)) + x(3)) - (((w*w)*x(1))*x(2))*x(3))
        loss = (re*re + im*im)/4
    end subroutine
end program
