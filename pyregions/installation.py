"""How this pyregions was installed, so that advice can give the right command."""

import json
import os
import sys
from contextlib import suppress

_MARKS = {"uv": "uv-receipt.toml", "pipx": "pipx_metadata.json"}


def installer() -> str | None:
    """`uv` or `pipx`, if one of them has given pyregions an environment of its own."""
    marked = (tool for tool in _MARKS if os.path.exists(os.path.join(sys.prefix, _MARKS[tool])))
    return next(marked, None)


def origin() -> str:
    """What pyregions was installed from, as an installer takes it."""
    from importlib import metadata

    with suppress(metadata.PackageNotFoundError, ValueError, KeyError):
        record = json.loads(metadata.distribution("pyregions").read_text("direct_url.json") or "")
        if record["url"].startswith("file:"):  # another address may hold a password
            return str(record["url"])
    return "path/to/pyregions"
