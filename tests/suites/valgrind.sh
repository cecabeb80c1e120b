# The C examples leak nothing and touch no memory that is not theirs.
source "$(dirname "$0")/common.bash"
needs valgrind valgrind --version

# ngspice's own library leaks, so its example is left out.
names=$(cd "$ROOT/examples_c" && ls -- *.c | sed 's/\.c$//' | grep -vx ngspice)
build $(printf 'build/examples/%s ' $names)
printf '%s\n' $names | xargs -P 2 -I NAME valgrind --quiet --error-exitcode=1 --leak-check=full --show-leak-kinds=all \
    --errors-for-leak-kinds=all "$ROOT/build/examples/NAME" >/dev/null
