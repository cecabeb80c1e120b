# The released symbols, signatures and constants are all still there, and no generated file is stale.
source "$(dirname "$0")/common.bash"
needs python3 python3 -c 'import sys; sys.exit(sys.version_info < (3, 10))'
export PYTHONPATH=$ROOT/tools PYTHONDONTWRITEBYTECODE=1

build library
python3 "$ROOT/tools/baseline.py" "$ROOT/build/lib/libyieldcut.so"
for script in "$ROOT"/bindings/*/generate.py; do
    python3 "$script" --check
done
