# The C examples leak nothing and touch no memory that is not theirs.
source "$(dirname "$0")/common.bash"
needs valgrind valgrind --version

# Valgrind emulates fused multiply-adds some hundreds of times slower, so the studies get small budgets, which may
# miss the examples' own goals. FULL=1 gives them their usual ones.
check() {
    local name=$1 status=0
    shift
    [ -z "${FULL:-}" ] || set --
    valgrind --quiet --error-exitcode=99 --leak-check=full --show-leak-kinds=all --errors-for-leak-kinds=all \
        "$ROOT/build/examples/$name" "$@" >/dev/null || status=$?
    [ $status -le 1 ] || fail "$name is not clean under Valgrind"
}

build build/examples/{demo,divider,estimate,karafin_by_cuts,tolerances}
(check demo 20 && check divider && check estimate 100) &
check karafin_by_cuts
check tolerances 60
wait $!

if has_header ngspice/sharedspice.h >/dev/null 2>&1; then
    build build/examples/ngspice
    # What ngspice and the libraries it loads allocate for themselves is not ours to free.
    for owner in 'obj:*libngspice*' 'obj:*libgomp*' 'fun:_dl_*'; do
        printf '{\n theirs\n Memcheck:Leak\n ...\n %s\n}\n' "$owner"
    done >theirs.supp
    VALGRIND_OPTS=--suppressions=theirs.supp check ngspice 0 3
fi
