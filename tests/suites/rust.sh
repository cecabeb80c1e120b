# The core and its C interface, from Rust.
source "$(dirname "$0")/common.bash"
cd "$ROOT"
cargo test --locked --no-fail-fast --quiet
