# The MPI example of docs/fortran.md: two ranks share the work and give the serial result.
source "$(dirname "$0")/common.bash"
needs "gfortran libopenmpi-dev openmpi-bin" sh -c 'mpifort --version && mpirun --version'
needs pkg-config pkg-config --version
install_library

# Containers run as root, may have fewer cores than ranks, and may forbid reading another process's memory.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_btl_vader_single_copy_mechanism=none

extract docs/fortran.md
cp "$ROOT/bindings/fortran/examples/mpi_center.f90" .
timeout 300 sh -e mpi.sh >two </dev/null
timeout 300 mpirun -n 1 ./mpi_center >one </dev/null
mpifort -std=f2008 $STRICT -fsyntax-only mpi_center.f90

head -n 2 two | matches_c
diff <(head -n 3 one) <(head -n 3 two) || fail "two ranks differ from one"
read -r _ _ _ whole < <(tail -n 1 one)
read -r _ _ _ first second < <(tail -n 1 two)
((first + second == whole && 3 * first > whole && 3 * second > whole)) || fail "the work was split as: $(tail -n 1 two)"
