"""The optional compiled build:  PYREGIONS_COMPILE=1 pip install .

Without that variable, or without a C compiler, the package is pure Python. A class in a compiled
module must not use `lazy`: mypyc would silently work the value out again at each use.
"""

import os

from setuptools import setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError

HOT = {
    "core": "chariots cycles dominance factoring frontiers pst small ssa traversal",
    "frontend": "accesses blocks branches building comprehensions control copies cuts exits flow "
    "handlers known listing opcodes passes plumbing scopes statements unbound variables",
    "study": "measures",
    "analysis": "definitions needs structure",
    "report": "json",
}


class AllOrNothing(build_ext):
    """The modules share one library, which is built first. If that fails, none is installed."""

    def run(self):
        try:
            super().run()
        except (CCompilerError, ExecError, PlatformError) as error:
            self.warn(f"cannot compile, so installing pure Python: {error}")
            for path in filter(os.path.exists, self.get_outputs()):
                os.remove(path)
            self.extensions = []


def compiled_build():
    try:
        from mypyc.build import mypycify
    except ImportError:  # the installer asks what the build needs, and then runs this again
        return {"setup_requires": ["mypy>=2.5"]}
    paths = [f"pyregions/{part}/{name}.py" for part in HOT for name in HOT[part].split()]
    options = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
    modules = mypycify(
        [*options, *paths], opt_level="2", debug_level="0", group_name="pyregions.hot"
    )
    return {"ext_modules": modules, "cmdclass": {"build_ext": AllOrNothing}}


setup(**(compiled_build() if os.environ.get("PYREGIONS_COMPILE") == "1" else {}))
