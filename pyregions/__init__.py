"""Regions, control dependence and SSA for Python functions, in their own source lines.

Importing the package imports nothing else. That keeps `@annotate` cheap, and it lets
`python -m pyregions` drop the current folder from the path before any module is looked for.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import core
    from .api.analysis import Analysis
    from .api.analyze import analyze, analyze_file, analyze_source
    from .api.check import check
    from .api.cover import condition_coverage
    from .api.extract import Refusal
    from .decorator import annotate
    from .sources.inputs import InputError
    from .study.api import stats
    from .version import __version__ as __version__

__all__ = [
    "Analysis",
    "InputError",
    "Refusal",
    "analyze",
    "analyze_file",
    "analyze_source",
    "annotate",
    "check",
    "condition_coverage",
    "core",
    "stats",
]

_MODULES = {
    "Analysis": "api.analysis",
    "InputError": "sources.inputs",
    "Refusal": "api.extract",
    "analyze": "api.analyze",
    "analyze_file": "api.analyze",
    "analyze_source": "api.analyze",
    "annotate": "decorator",
    "check": "api.check",
    "condition_coverage": "api.cover",
    "core": "core",
    "stats": "study.api",
    "__version__": "version",
}

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from importlib import import_module

        module = import_module(f".{_MODULES[name]}", __name__)
        globals()[name] = module if name == "core" else getattr(module, name)
        return globals()[name]

    def __dir__():
        return [*__all__, "__version__"]
