"""A conda channel made from this Python and from wheels, for where conda-forge is out of reach.

Its Python keeps using this machine's shared libraries, so the channel serves only to build and
test here. The assayport package that is built against it is noarch, and holds nothing of it.
"""

import asyncio
import platform
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from email import message_from_bytes
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from rattler import Subdir
from rattler.index import index_fs
from rattler_build import assemble_package

CONDA_NAMES = {"matplotlib": "matplotlib-base"}
PYPI_NAMES = {conda: pypi for pypi, conda in CONDA_NAMES.items()}
PYTHON = f"python{sysconfig.get_python_version()}"
_NOT_NEEDED = shutil.ignore_patterns("site-packages", "test", "__pycache__", "idlelib", "config-*")


def conda_name(pypi_name: str) -> str:
    """Return the name under which conda-forge has a project of PyPI."""
    name = canonicalize_name(pypi_name)
    return CONDA_NAMES.get(name, name)


def make_channel(channel: Path, specs: list[str]) -> None:
    """Fill the folder `channel` with what the conda `specs` need, unless it holds that already."""
    stamp, wanted = channel / "specs.txt", "\n".join([sys.version, *specs])
    if stamp.exists() and stamp.read_text() == wanted:
        return
    shutil.rmtree(channel, ignore_errors=True)
    (channel / "noarch").mkdir(parents=True)
    requirements = [
        PYPI_NAMES.get(name, name) + versions
        for name, _, versions in (spec.partition(" ") for spec in specs)
        if name != "python"
    ]
    with tempfile.TemporaryDirectory() as scratch:
        wheels = Path(scratch, "wheels")
        pip = [sys.executable, "-m", "pip", "download", "--quiet", "--only-binary=:all:"]
        subprocess.run([*pip, "--dest", wheels, *requirements], check=True)
        _pack_python(Path(scratch, "python"), channel)
        for wheel in wheels.iterdir():
            _pack_wheel(wheel, Path(scratch, wheel.stem), channel)
    asyncio.run(index_fs(channel))
    stamp.write_text(wanted)


def _pack_python(files: Path, channel: Path) -> None:
    shutil.copytree(sysconfig.get_path("stdlib"), files / "lib" / PYTHON, ignore=_NOT_NEEDED)
    (files / "lib" / PYTHON / "EXTERNALLY-MANAGED").unlink(missing_ok=True)
    (files / "bin").mkdir()
    shutil.copy(Path(sys.executable).resolve(), files / "bin" / PYTHON)
    for alias in ("python", "python3"):
        (files / "bin" / alias).symlink_to(PYTHON)
    _pack("python", platform.python_version(), [], files, channel)


def _pack_wheel(wheel: Path, files: Path, channel: Path) -> None:
    packages = files / "lib" / PYTHON / "site-packages"
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(packages)
    metadata = message_from_bytes(next(packages.glob("*.dist-info/METADATA")).read_bytes())
    needs = [
        conda_name(need.name)
        for need in map(Requirement, metadata.get_all("Requires-Dist", []))
        if need.marker is None or need.marker.evaluate({"extra": ""})
    ]
    _pack(conda_name(metadata["Name"]), metadata["Version"], ["python", *needs], files, channel)


def _pack(name: str, version: str, needs: list[str], files: Path, channel: Path) -> None:
    subdir = str(Subdir.current())
    (channel / subdir).mkdir(exist_ok=True)
    assemble_package(
        name,
        version,
        subdir,
        "local_0",
        channel / subdir,
        files_dir=files,
        depends=needs,
        compression_level=1,
        detect_prefix=False,
    )
