"""Finds the packages. ``pyproject.toml`` cannot both discover them and rename ``validation``."""

from setuptools import find_packages, setup

TOP_LEVEL = (
    "assayport",
    "dcvtestkit_py",
    "invitrotk_py",
    "msana_py",
    "msstats_lobd_py",
    "protti_py",
    "rcompat",
)

setup(
    packages=[
        *find_packages(include=[f"{name}*" for name in TOP_LEVEL]),
        *(f"assayport.{name}" for name in find_packages(include=["validation*"])),
    ],
    package_dir={**{name: name for name in TOP_LEVEL}, "assayport.validation": "validation"},
)
