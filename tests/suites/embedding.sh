# The library inside someone else's process: threads, fork, dlclose and floating-point traps.
source "$(dirname "$0")/common.bash"

install_library
compile() {
    "${CC:-cc}" -O1 $STRICT -pthread -I"$PREFIX/include" -I"$ROOT/examples_c" "$ROOT/tests/embedding/$1.c" -o "$@" -lm -ldl
}
compile host -L"$PREFIX/lib" -lyieldcut
compile unload
./host
./unload "$PREFIX/lib/libyieldcut.so.1"
