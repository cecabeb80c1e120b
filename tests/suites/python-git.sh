# `pip install` from a git URL, which builds the library from the last commit.
source "$(dirname "$0")/common.bash"
needs git git -C "$ROOT" rev-parse HEAD
python_environment bindings/python/tests/requirements.txt

# Sharing the target folder saves building the dependencies again.
CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$ROOT/target} pip install --quiet --disable-pip-version-check --no-deps \
    --target from-git "git+file://$ROOT@$(git -C "$ROOT" rev-parse HEAD)#subdirectory=bindings/python"
extract docs/python.md
PYTHONPATH=$PWD/from-git python center.py | matches_c
