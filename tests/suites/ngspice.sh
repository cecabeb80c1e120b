# Centering on a real SPICE simulator.
source "$(dirname "$0")/common.bash"
needs libngspice0-dev has_header ngspice/sharedspice.h

build build/examples/ngspice
"$ROOT/build/examples/ngspice"
