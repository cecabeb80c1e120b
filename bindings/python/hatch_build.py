"""Builds the C library with Cargo and puts it in the wheel. YIELDCUT_LIBRARY names one that is already built."""

import json
import os
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

SUFFIXES = (".so", ".dylib", ".dll")


def build_library(project: Path) -> Path:
    if shutil.which("cargo") is None:
        raise RuntimeError("building yieldcut from source needs Rust, but cargo is not on PATH")
    crate = project / "rust" if (project / "rust").is_dir() else project.parent.parent
    command = ["cargo", "build", "--release", "--locked", "--message-format=json-render-diagnostics"]
    messages = subprocess.run(command, cwd=crate, check=True, stdout=subprocess.PIPE, text=True).stdout
    files = (Path(name) for line in messages.splitlines() for name in json.loads(line).get("filenames", []))
    return next(file for file in files if file.stem.removeprefix("lib") == "yieldcut" and file.suffix in SUFFIXES)


class CargoHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        project = Path(self.root)
        library = Path(os.environ.get("YIELDCUT_LIBRARY") or build_library(project)).resolve(strict=True)
        name = "yieldcut/libyieldcut" + next(suffix for suffix in SUFFIXES if suffix in library.suffixes)
        if version == "editable":
            shutil.copy(library, project / name)
        else:
            build_data["force_include"][str(library)] = name
        # The library does not use Python's C API, so one wheel serves every Python 3.
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")
