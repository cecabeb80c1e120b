# The generated Fortran files are current, and every function of the header has a wrapper in the module.
source "$(dirname "$0")/common.bash"
needs python3 python3 -c 'import sys; sys.exit(sys.version_info < (3, 10))'

PYTHONPATH=$ROOT/tools python3 "$ROOT/bindings/fortran/generate.py" --check
