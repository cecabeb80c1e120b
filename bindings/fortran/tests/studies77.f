C     Searches and studies from Fortran 77.
      PROGRAM STUDY
      CALL SEARCH
      CALL SAMPLE
      CALL PRICED
      END

C     The larger of |x - 1| and |x - 3| is least at 2, or at a bound.
      SUBROUTINE TWO(K, X, N, F, G, ISTOP)
      INCLUDE 'yieldcut.inc'
      INTEGER K, N, ISTOP
      DOUBLE PRECISION X(K), F(N), G(K, N)
      F(1) = X(1) - 1
      F(2) = 3 - X(1)
      G(1, 1) = 1
      G(1, 2) = -1
      IF (X(1) .GT. 100) F(1) = YC_FAILED
      ISTOP = 0
      END

      SUBROUTINE SEARCH
      INCLUDE 'yieldcut.inc'
      INTEGER IERR, N, I, ISTOP
      INTEGER*8 S
      DOUBLE PRECISION X(2), LOW(2), HIGH(2), P(2, 4), F(11, 4), V, W(4)
      DOUBLE PRECISION U(1)
      EXTERNAL TWO
      DATA X /1D0, 3D0/, LOW /2*0.1D0/, HIGH /2*YC_INFINITY/
      CALL YC_MINIMAX_NEW(2, 11, 0, X, LOW, HIGH, YC_INFINITY, 0, S,
     &     IERR)
      CALL OK('minimax', IERR)
   10 CALL YC_MINIMAX_ASK(S, 4, P, N, IERR)
      IF (N .GT. 0) THEN
         DO 20 I = 1, N
            CALL TRANS2(2, P(1, I), 11, F(1, I), ISTOP)
   20    CONTINUE
         CALL YC_MINIMAX_TELL(S, 2000000000, F, 0, U, IERR)
         CALL FAILS(IERR, YC_ERROR_SIZE, 'n is 2000000000')
         CALL YC_MINIMAX_TELL(S, N, F, 0, U, IERR)
         CALL OK('tell', IERR)
         GO TO 10
      END IF
      CALL YC_MINIMAX_RESULT(S, X, V, F, N, IERR)
      CALL NEAR('minimax', V, 3D0/7, 1D-7)
      CALL YC_MINIMAX_FREE(S, IERR)
      CALL YC_MINIMAX_ASK(S, 4, P, N, IERR)
      CALL FAILS(IERR, YC_ERROR_POINTER, 'minimax is 0')

      X(1) = 5
      LOW(1) = 2.5D0
      CALL YC_FLOPT4(TWO, 1, 2, 0, X, LOW, HIGH, 0D0, 0, V, F, N, W, 4,
     &     IERR)
      CALL NEAR('bounded minimax', V, 1.5D0, 1D-8)
      X(1) = 200
      CALL YC_FLOPT4(TWO, 1, 2, 0, X, LOW, HIGH, 0D0, 1, V, F, N, W, 4,
     &     IERR)
      IF (IERR .GE. 0) STOP 2
      END

C     A fifth of the simulations fail, and the rest pass.
      SUBROUTINE FLAKY(K, X, M, R, ISTOP)
      INCLUDE 'yieldcut.inc'
      INTEGER K, M, ISTOP, LEFT
      DOUBLE PRECISION X(K), R(M)
      COMMON /CALLS/ LEFT
      R(1) = X(1)
      R(2) = YC_INFINITY
      IF (X(1) .GT. 0.6D0) R(1) = YC_FAILED
      IF (LEFT .EQ. 0) ISTOP = 1
      LEFT = LEFT - 1
      END

      SUBROUTINE SAMPLE
      INCLUDE 'yieldcut.inc'
      INTEGER IERR, N, K, M, I, ISTOP, LEFT, NFAIL
      INTEGER*8 D, S(4)
      DOUBLE PRECISION X(1), T(1), LOWER(2), UPPER(2), P(1000), Y(1)
      DOUBLE PRECISION R(2, 1000), V(1)
      COMMON /CALLS/ LEFT
      EXTERNAL FLAKY
      DATA X /0D0/, T /1D0/, LOWER /-1D0, 0D0/, UPPER /2*YC_INFINITY/
      CALL YC_DESIGN_NEW(1, X, T, D, IERR)
      DO 10 I = 1, 4
         CALL YC_STUDY_NEW(D, 2, LOWER, UPPER, YC_TASK_MONTE_CARLO,
     &        S(I), IERR)
         CALL YC_STUDY_SET(S(I), YC_OPTION_MAX_SIMULATIONS, 1D3, IERR)
         CALL YC_STUDY_SET_SEED(S(I), 7, IERR)
   10 CONTINUE
      CALL YC_DESIGN_FREE(D, IERR)
      CALL YC_STUDY_SIZES(S(1), K, M, IERR)
      CALL SAME('sizes', 10*K + M, 12)
      LEFT = -1
      CALL YC_STUDY_RUN(S(1), FLAKY, IERR)
      CALL OK('run', IERR)
      CALL YC_STUDY_RESULT(S(1), YC_RESULT_YIELD, 1, Y, N, IERR)
      CALL NEAR('yield', Y(1), 0.8D0, 6D-2)
      CALL YC_STUDY_RESULT(S(1), YC_RESULT_INTERVAL, -1, V, N, IERR)
      CALL SAME('count of a result', N, 2)

   20 CALL YC_STUDY_ASK(S(2), 7, P, N, IERR)
      IF (N .GT. 0) THEN
         DO 30 I = 1, N
            CALL FLAKY(1, P(I), 2, R(1, I), ISTOP)
   30    CONTINUE
         CALL YC_STUDY_TELL(S(2), N, R, IERR)
         CALL OK('tell', IERR)
         GO TO 20
      END IF
      CALL YC_STUDY_RESULT(S(2), YC_RESULT_YIELD, 1, V, N, IERR)
      CALL NEAR('yield by ask and tell', V(1), Y(1), 0D0)

      CALL YC_STUDY_SIMULATIONS(S(2), -1, P, R, N, IERR)
      CALL SAME('count of simulations', N, 1000)
      CALL YC_STUDY_SIMULATIONS(S(2), 1000, P, R, N, IERR)
      NFAIL = 0
      DO 40 I = 1, N
         IF (R(1, I) .GE. YC_FAILED) NFAIL = NFAIL + 1
   40 CONTINUE
      CALL SAME('failures', NFAIL, NINT(1000*(1 - Y(1))))
      CALL YC_STUDY_ADD_SIMULATIONS(S(3), N, P, R, IERR)
      LOWER(1) = 0
      CALL YC_STUDY_SET_SPECS(S(3), LOWER, UPPER, IERR)
      LEFT = 0
      CALL YC_STUDY_RUN(S(3), FLAKY, IERR)
      CALL OK('replay', IERR)
      CALL YC_STUDY_RESULT(S(3), YC_RESULT_YIELD, 1, V, N, IERR)
      CALL NEAR('yield with new specs', V(1), 0.3D0, 0.2D0)

      LEFT = 5
      CALL YC_STUDY_RUN(S(4), FLAKY, IERR)
      CALL SAME('stop from the simulator', IERR, YC_STOPPED)
      CALL YC_STUDY_SET_SEED(S(4), 8, IERR)
      CALL YC_STUDY_STOP(S(4), IERR)
      CALL YC_STUDY_ASK(S(4), 7, P, N, IERR)
      CALL SAME('stop', IERR, YC_STOPPED)
      DO 50 I = 1, 4
         CALL YC_STUDY_FREE(S(I), IERR)
   50 CONTINUE
      END

      SUBROUTINE PRICE(K, Z, TOL, COST, ISTOP)
      INTEGER K, ISTOP
      DOUBLE PRECISION Z(K), TOL(K), COST
      COST = Z(1)/TOL(1) + Z(2)/TOL(2)
      ISTOP = 0
      END

C     The cheapest worst-case transformer, by callback and then by ask
C     and tell.
      SUBROUTINE PRICED
      INCLUDE 'yieldcut.inc'
      INTEGER IERR, N, I, ISTOP, IWAY
      INTEGER*8 D, S, BEST
      DOUBLE PRECISION Z(2), T(2), LOWER(11), UPPER(11), MOST(2), C(9)
      DOUBLE PRECISION P(2, 9), PT(2, 9), R(11, 9)
      EXTERNAL TRANS2, PRICE
      DATA Z /2.2361D0, 4.4721D0/, T /0.1D0, 0.2D0/, UPPER /11*0.55D0/
      DATA LOWER /11*-1D0/, MOST /2*YC_INFINITY/
      CALL YC_DESIGN_NEW(2, Z, T, D, IERR)
      DO 40 IWAY = 1, 2
         CALL YC_STUDY_NEW(D, 11, LOWER, UPPER, YC_TASK_TOLERANCES, S,
     &        IERR)
         CALL YC_STUDY_SET(S, YC_OPTION_COST, DBLE(YC_COST_CALLER),
     &        IERR)
         CALL YC_STUDY_SET_ARRAY(S, YC_OPTION_MAX_TOLERANCE, 2, MOST,
     &        IERR)
         CALL OK('array option', IERR)
         IF (IWAY .EQ. 1) CALL YC_STUDY_RUN_WITH_COST(S, TRANS2, PRICE,
     &        IERR)
   10    CALL YC_STUDY_ASK(S, 9, P, N, IERR)
         IF (IERR .EQ. YC_WANTS_COSTS) THEN
            CALL YC_STUDY_ASK_COSTS(S, 9, P, PT, N, IERR)
            DO 20 I = 1, N
               CALL PRICE(2, P(1, I), PT(1, I), C(I), ISTOP)
   20       CONTINUE
            CALL YC_STUDY_TELL(S, N, C, IERR)
         ELSE IF (IERR .EQ. 0 .AND. N .GT. 0) THEN
            DO 30 I = 1, N
               CALL TRANS2(2, P(1, I), 11, R(1, I), ISTOP)
   30       CONTINUE
            CALL YC_STUDY_TELL(S, N, R, IERR)
         END IF
         CALL OK('tolerances', IERR)
         IF (N .GT. 0) GO TO 10
         CALL YC_STUDY_DESIGN(S, BEST, IERR)
         CALL YC_DESIGN_GET(BEST, N, P, PT, IERR)
         CALL PRICE(2, P(1, 1), PT(1, 1), C(1), ISTOP)
         CALL NEAR('cost', C(1), 15.69026D0, 1D-3)
         CALL YC_DESIGN_FREE(BEST, IERR)
         CALL YC_STUDY_FREE(S, IERR)
   40 CONTINUE
      CALL YC_DESIGN_FREE(D, IERR)
      END
