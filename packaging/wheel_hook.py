"""Puts the portable build into the wheel, laid out so that pip installs it as the tarball would be."""

import platform
import subprocess
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class PortableBuild(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        subprocess.run([Path(self.root, "scripts/build-portable")], check=True)
        tree = Path(self.root, "build/portable/jitawk")
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-manylinux_2_28_{platform.machine()}"
        build_data["shared_scripts"] = {str(tree / "bin"): "/"}
        build_data["shared_data"] = {str(tree / folder): folder for folder in ("lib", "share")}
