import shutil
import subprocess
import sys
import zipfile

import pytest

from ..helpers import ROOT


def test_the_wheel_has_every_file_of_the_package(tmp_path):
    pytest.importorskip("setuptools", minversion="70.1")
    shutil.copytree(
        ROOT / "pyregions", tmp_path / "pyregions", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name in "pyproject.toml", "README.md":
        shutil.copy(ROOT / name, tmp_path)
    expected = {
        p.relative_to(tmp_path).as_posix()
        for p in (tmp_path / "pyregions").rglob("*")
        if p.is_file()
    }
    build = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=tmp_path, check=True, capture_output=True)
    with zipfile.ZipFile(next((tmp_path / "dist").iterdir())) as wheel:
        assert {name for name in wheel.namelist() if name.startswith("pyregions/")} == expected
