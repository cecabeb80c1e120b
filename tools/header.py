"""Reads include/yieldcut.h, so that the bindings and the interface baseline are generated from one source."""

import re
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
_DOC = r"/\*\*((?:(?!\*/).)*)\*/\s*"


@dataclass(frozen=True)
class Constant:
    name: str
    value: int
    doc: str


@dataclass(frozen=True)
class Parameter:
    name: str
    type: str  # as in "const double *" or "yc_design **"


@dataclass(frozen=True)
class Function:
    name: str
    returns: str
    parameters: tuple[Parameter, ...]
    doc: str


def _text() -> str:
    return (ROOT / "include" / "yieldcut.h").read_text()


def _doc(comment: str) -> str:
    return "\n".join(line.strip().removeprefix("*").strip() for line in comment.splitlines()).strip()


def _function(doc: str, returns: str, name: str, parameters: str) -> Function:
    declared = re.findall(r"\s*([^,]*?) ?(\w+)(?:,|$)", parameters)
    return Function(name, returns, tuple(Parameter(n, t) for t, n in declared if t), _doc(doc))


def constants() -> list[Constant]:
    found = re.findall(_DOC + r"#define (YC_\w+) (-?\d+)\n", _text(), re.S)
    if len(found) != _text().count("#define YC_"):
        raise ValueError("a constant in the header has no comment, or is no integer")
    return [Constant(name, int(value), _doc(doc)) for doc, name, value in found]


def functions() -> list[Function]:
    found = re.findall(_DOC + r"(\w+) (yc_\w+)\(([^)]*)\);", _text(), re.S)
    if len(found) != len(re.findall(r"^\w.*\byc_\w+\(", _text(), re.M)):
        raise ValueError("a function in the header has no comment, or returns a pointer")
    return [_function(*parts) for parts in found]


def callbacks() -> list[Function]:
    return [
        _function(*parts) for parts in re.findall(_DOC + r"typedef (\w+) \(\*(yc_\w+)\)\(([^)]*)\);", _text(), re.S)
    ]


def routines() -> list[Function]:
    """The Fortran 77 routines that the include file lists. Each type is that of the value passed by reference."""
    listing = (ROOT / "bindings/fortran/yieldcut.inc").read_text().split("! The routines.")[1].replace("\n!    ", "")
    in_c = {function.name: {p.name: p.type for p in function.parameters} for function in functions()}
    found = []
    for name, arguments in re.findall(r"^! (yc_\w+)\((.*)\)$", listing.lower(), re.M):
        types, parameters = in_c[name.removesuffix("_with_cost")], []
        for mark, argument, shape in re.findall(r"(#?)(\w+)(\([^)]*\))?", arguments):
            extra = "int32_t *" if shape or argument in ("ierr", "length") else "int32_t"
            kind = types.get(argument, extra)
            parameters.append(Parameter(argument, re.sub(r"u?int64_t", "int32_t", kind) if mark else kind))
        found.append(Function(name + "_", "void", tuple(parameters), ""))
    return found


def write(path: Path, text: str) -> None:
    """Writes a generated file or, under --check, exits if it is stale."""
    if "--check" not in sys.argv:
        path.write_text(text)
    elif not path.exists() or path.read_text() != text:
        sys.exit(f"{path.relative_to(ROOT)} is stale; run `make header`")
