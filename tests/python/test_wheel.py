"""The wheel alone, in a fresh environment outside the checkout."""

import os
import shutil
import subprocess
import sys
import venv

import pytest

from support import PRODUCER, ROOT

SCRIPT = """
import importlib.util, pathlib, pitpn
print(pitpn.check("model.pitpn")["safe"].holds)
# Only Z3 proves from invariants.
print(*pitpn.check("model.pitpn", ask="AG itemReady <= 1")["ask"].proofs)
print(importlib.util.find_spec("distributed"))
print(pathlib.Path(pitpn.__file__).with_name("py.typed").exists())
"""


def test_the_wheel_answers_without_the_checkout_dask_or_the_systems_z3(tmp_path):
    venv.create(tmp_path / "fresh")
    python = tmp_path / "fresh" / "bin" / "python"
    install = ["install", "--no-index", os.environ["PITPN_WHEEL"]]
    subprocess.run([sys.executable, "-m", "pip", "--python", python, *install], check=True)
    shutil.copy(PRODUCER, tmp_path / "model.pitpn")
    # On its way to the system's Z3, the loader would stop at a file that is no library.
    [library] = tmp_path.glob("fresh/lib/*/site-packages/pitpn/bin/lib/libz3*")
    (tmp_path / library.name).touch()
    assert library.with_name("LICENSE-Z3").exists()

    def run(*command):
        environment = {"LD_LIBRARY_PATH": str(tmp_path)}
        return subprocess.check_output(command, cwd=tmp_path, env=environment, encoding="utf-8")

    holds, proof, dask, is_typed = run(python, "-c", SCRIPT).splitlines()
    assert (holds, "invariant" in proof, dask, is_typed) == ("a < 4", True, "None", "True")
    assert "holds if a < 4" in run(python.with_name("pitpn"), "check", "model.pitpn")


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is no git checkout")
def test_pip_installs_from_a_git_url(tmp_path):
    """PITPN_BINARY is set, so this builds no Rust."""
    install = ["install", "--no-build-isolation", "--target", tmp_path, f"git+{ROOT.as_uri()}"]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    script = f"import pitpn; print(pitpn.__path__[0], pitpn.check({str(PRODUCER)!r})['safe'].holds)"
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert printed == f"{tmp_path / 'pitpn'} a < 4\n"
