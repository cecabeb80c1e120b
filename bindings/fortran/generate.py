"""Writes the Fortran module, the include file and the plain Fortran 77 routines from the header."""

import sys

import fortran77
import header
import module


def main() -> None:
    folder = header.ROOT / "bindings/fortran"
    # Touching Rust source that has not changed would rebuild the library.
    if not fortran77.PLAIN.exists() or fortran77.PLAIN.read_text() != fortran77.plain():
        header.write(fortran77.PLAIN, fortran77.plain())
    header.write(folder / "yieldcut.inc", fortran77.include())
    header.write(folder / "yieldcut.f90", module.source((folder / "yieldcut.f90.in").read_text()))
    # Only the check fails, so that the other bindings are still refreshed.
    if missing := module.missing():
        print(f"bindings/fortran/shapes.py does not describe {', '.join(missing)}", file=sys.stderr)
        sys.exit("--check" in sys.argv)


if __name__ == "__main__":
    main()
