# Every export, with hostile arguments and in any order, under a cap on memory and time.
source "$(dirname "$0")/common.bash"
needs python3 python3 -c 'import sys; sys.exit(sys.version_info < (3, 10))'

build library
PYTHONPATH=$ROOT/tools python3 -B "$ROOT/tests/embedding/hostile.py" "$ROOT/build/lib/libyieldcut.so"
