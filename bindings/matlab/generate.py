"""Writes the table by which the MEX gateway turns names into the constants of the C interface."""

import header

FAMILIES = ("COST", "CUT_AT", "ERROR", "OPTION", "RESULT", "SCHEME", "SIDE", "TASK")


def entry(name: str) -> str:
    rest = name.removeprefix("YC_")
    family = next((family for family in FAMILIES if rest.startswith(f"{family}_")), "STATUS")
    word = rest.removeprefix(f"{family}_").lower()
    return f'{{"{family}", "{word}", {name}}},'


def main() -> None:
    lines = ["/* Written by generate.py from yieldcut.h; `make header` refreshes it. */"]
    lines += [entry(constant.name) for constant in header.constants()]
    header.write(header.ROOT / "bindings/matlab/src/constants.h", "\n".join([*lines, ""]))


if __name__ == "__main__":
    main()
