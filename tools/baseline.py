"""Compares the library's interface with the released one: `baseline.py LIBRARY [--extend]`.

Nothing in the baseline may go or change. An addition must be recorded, with --extend, so that it is guarded too.
"""

import subprocess
import sys

import header

BASELINE = header.ROOT / "include" / "baseline.txt"


def interface(library: str) -> set[str]:
    listing = subprocess.run(["nm", "-D", "--defined-only", library], check=True, capture_output=True, text=True)
    lines = {f"symbol {line.split()[-1]}" for line in listing.stdout.splitlines()}
    lines |= {f"constant {constant.name} {constant.value}" for constant in header.constants()}
    kinds = {"function": header.functions(), "callback": header.callbacks(), "routine": header.routines()}
    for kind, functions in kinds.items():
        lines |= {f"{kind} {f.name}({', '.join(p.type for p in f.parameters)}) {f.returns}" for f in functions}
    return lines


def main() -> None:
    current, released = interface(sys.argv[1]), set(BASELINE.read_text().splitlines())
    if broken := released - current:
        sys.exit("\n  ".join(["released, but now removed or changed:", *sorted(broken)]))
    if "--extend" in sys.argv:
        BASELINE.write_text("".join(f"{line}\n" for line in sorted(current)))
    elif added := current - released:
        sys.exit("\n  ".join(["not in the baseline; `make baseline` records:", *sorted(added)]))
    print(f"the interface matches its baseline of {len(current)} items")


if __name__ == "__main__":
    main()
