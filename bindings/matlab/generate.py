"""Writes the gateway's tables of constants and options, and the package's table of results."""

import header
import numbered

FOLDER = header.ROOT / "bindings/matlab"
NOTICE = "Written by generate.py from yieldcut.h; `make header` refreshes it."
_LAYOUTS = {(): "SINGLE", ("k",): "ONE_FOR_EACH_PARAMETER", ("k", "n"): "ROW_FOR_EACH_PARAMETER"}


def constants() -> list[str]:
    choices = {row.element for row in numbered.options() + numbered.results() if row.is_choice}
    families = sorted({"CUT_AT", "ERROR", "OPTION", "RESULT", "TASK"} | choices)

    def entry(name: str) -> str:
        rest = name.removeprefix("YC_")
        family = next((family for family in families if rest.startswith(f"{family}_")), "STATUS")
        word = rest.removeprefix(f"{family}_").lower()
        return f'{{"{family}", "{word}", {name}}},'

    return [f"/* {NOTICE} */", *(entry(constant.name) for constant in header.constants())]


def options() -> list[str]:
    def entry(row: numbered.Row) -> str:
        family = f'"{row.element}"' if row.is_choice else "NULL"
        return f"{{{row.constant}, {_LAYOUTS[row.shape]}, {family}}},"

    return [f"/* {NOTICE} */", *map(entry, numbered.options())]


def results() -> list[str]:
    def cell(words: tuple[str, ...]) -> str:
        return "{" + ", ".join(map(repr, words)) + "}"

    def entry(row: numbered.Row) -> str:
        words = ", ".join(map(repr, (row.record, row.name, row.element)))
        return f"    {words}, {cell(row.shape)}, {cell(row.fields)}, {str(row.optional).lower()}"

    # A struct prints its fields in this order: numbers and vectors, then matrices.
    rows = sorted((row for row in numbered.results() if row.record), key=lambda row: len(row.shape) > 1)
    return [
        "function rows = result_table(record)",
        "%RESULT_TABLE The results that a record carries, as a row of structs.",
        f"%   {NOTICE}",
        "rows = {",
        *map(entry, rows),
        "    };",
        "rows = cell2struct(rows, {'record', 'name', 'element', 'shape', 'fields', 'optional'}, 2);",
        "rows = rows(strcmp({rows.record}, record))';",
        "end",
    ]


def main() -> None:
    files = {"src/constants.h": constants, "src/options.h": options, "+yieldcut/+internal/result_table.m": results}
    for name, lines in files.items():
        header.write(FOLDER / name, "\n".join([*lines(), ""]))


if __name__ == "__main__":
    main()
