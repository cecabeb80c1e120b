"""Writes the constants and signatures of the C interface for ctypes."""

import header


def main() -> None:
    lines = ['"""Written by generate.py from yieldcut.h; `make header` refreshes it."""', "", "CONSTANTS = {"]
    lines += [f'    "{constant.name}": {constant.value},' for constant in header.constants()]
    lines += ["}", "", "# The return type, then each parameter as name:type.", "SIGNATURES = {"]
    for function in header.functions():
        words = [function.returns] + [f"{p.name}:{'*' if '*' in p.type else p.type}" for p in function.parameters]
        lines.append(f'    "{function.name}": "{" ".join(words)}",')
    header.write(header.ROOT / "bindings/python/yieldcut/_header.py", "\n".join([*lines, "}", ""]))


if __name__ == "__main__":
    main()
