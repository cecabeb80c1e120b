C     Which nominals rest on a bound, from Fortran 77.
      PROGRAM BOUNDS
      CALL SIDES
      CALL BOARD
      END

      SUBROUTINE GAP(K, X, M, R, ISTOP)
      INTEGER K, M, ISTOP
      DOUBLE PRECISION X(K), R(M)
      R(1) = X(1) - X(2)
      END

C     A study of the gap between two lengths, of 1% parts.
      SUBROUTINE BEGIN(S, TASK, K, X, LOW, HIGH)
      INTEGER*8 S, D
      INTEGER TASK, K, I, IERR
      DOUBLE PRECISION X(K), LOW(K), HIGH(K), T(4), LOWER(1), UPPER(1)
      DATA T /4*0.01D0/, LOWER /19.7D0/, UPPER /20.3D0/
      CALL YC_DESIGN_NEW(K, X, T, D, IERR)
      DO 10 I = 1, K
         CALL YC_DESIGN_SET_RELATIVE(D, I, 1, IERR)
         CALL YC_DESIGN_SET_NORMAL(D, I, 3D0, 0, IERR)
   10 CONTINUE
      CALL YC_DESIGN_SET_BOUNDS(D, LOW, HIGH, IERR)
      CALL OK('bounds', IERR)
      CALL YC_STUDY_NEW(D, 1, LOWER, UPPER, TASK, S, IERR)
      CALL OK('study', IERR)
      CALL YC_DESIGN_FREE(D, IERR)
      END

      SUBROUTINE SIDES
      INCLUDE 'yieldcut.inc'
      INTEGER*8 S
      INTEGER N, I, IERR, WANTED(4)
      DOUBLE PRECISION X(4), LOW(4), HIGH(4), SIDE(4)
      DATA X /1D2, 8D1, 1D0, 1D0/, LOW /1D2, 1D1, 1D0, 0D0/
      DATA HIGH /1D3, 8D1, 1D0, YC_INFINITY/, WANTED /-1, 1, 0, 0/
      CALL BEGIN(S, YC_TASK_MONTE_CARLO, 4, X, LOW, HIGH)
      CALL YC_STUDY_RESULT(S, YC_RESULT_AT_BOUND, 4, SIDE, N, IERR)
      CALL SAME('count of sides', N, 4)
      DO 10 I = 1, 4
         CALL SAME('side', NINT(SIDE(I)), WANTED(I))
   10 CONTINUE
      CALL YC_STUDY_FREE(S, IERR)
      END

C     Shorter parts vary less, so the best yield, 0.9956, is at the
C     shortest that the bounds allow: 30 and 10.
      SUBROUTINE BOARD
      INCLUDE 'yieldcut.inc'
      INTEGER*8 S
      INTEGER N, IERR
      DOUBLE PRECISION X(2), LOW(2), HIGH(2), SIDE(2), Y(1)
      EXTERNAL GAP
      DATA X /1D2, 8D1/, LOW /3D1, 1D1/, HIGH /2*1D3/
      CALL BEGIN(S, YC_TASK_CENTER, 2, X, LOW, HIGH)
      CALL YC_STUDY_RUN(S, GAP, IERR)
      CALL OK('run', IERR)
      CALL YC_STUDY_RESULT(S, YC_RESULT_NOMINAL, 2, X, N, IERR)
      CALL YC_STUDY_RESULT(S, YC_RESULT_AT_BOUND, 2, SIDE, N, IERR)
      CALL YC_STUDY_RESULT(S, YC_RESULT_YIELD, 1, Y, N, IERR)
      CALL NEAR('first nominal', X(1), 3D1, 0D0)
      CALL NEAR('second nominal', X(2), 1D1, 5D-3)
      CALL NEAR('yield', Y(1), 0.9956D0, 1D-2)
      CALL SAME('first side', NINT(SIDE(1)), -1)
      CALL SAME('second side', NINT(SIDE(2)), -1)
      CALL YC_STUDY_FREE(S, IERR)
      END
