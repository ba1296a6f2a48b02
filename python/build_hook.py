"""Puts the binary and its Z3 into the wheel.

The binary is built with Cargo, unless PITPN_BINARY names one that is built already.
"""

import json
import os
import shutil
import subprocess
import sysconfig
import tempfile
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

NEEDS = "it needs Rust 1.88, and Z3 and libclang, which scripts/setup installs"


class BundleHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            raise RuntimeError("pitpn carries a binary, so it cannot be installed as editable")
        binary = os.environ.get("PITPN_BINARY") or self._build()
        self._folder = tempfile.TemporaryDirectory()
        bundle = os.path.join(self.root, "scripts", "bundle")
        subprocess.run(["bash", bundle, binary, self._folder.name], check=True)
        build_data["force_include"][self._folder.name] = "pitpn/bin"
        build_data["pure_python"] = False
        # The binary depends on the machine, and not on the version of Python.
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data["tag"] = f"py3-none-{platform}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._folder.cleanup()

    def _build(self) -> str:
        if not shutil.which("cargo"):
            raise RuntimeError(f"cargo is not on PATH, so pitpn cannot be built: {NEEDS}")
        profile = os.environ.get("PITPN_PROFILE", "release")
        command = ["cargo", "build", "--locked", "--package", "pitpn", "--profile", profile]
        command += ["--message-format", "json-render-diagnostics"]
        built = subprocess.run(command, cwd=self.root, stdout=subprocess.PIPE, check=False)
        if built.returncode != 0:
            raise RuntimeError(f"Cargo could not build pitpn: {NEEDS}")
        messages = map(json.loads, built.stdout.splitlines())
        return str(next(message["executable"] for message in messages if message.get("executable")))
