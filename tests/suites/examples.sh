# The C examples. Each exits with a failure if its result is wrong.
source "$(dirname "$0")/common.bash"

for source in "$ROOT"/examples_c/*.c; do
    name=$(basename "$source" .c)
    [ "$name" != ngspice ] || continue
    build "build/examples/$name"
    "$ROOT/build/examples/$name" >"$name.out" || fail "$name failed: $(cat "$name.out")"
done
for name in demo karafin_by_cuts; do
    tail -n 1 $name.out | grep -x 'final yield 0\.9[0-9][0-9]' || fail "$name ended with: $(tail -n 1 $name.out)"
done
