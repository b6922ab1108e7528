"""The script of a worker that is not forked:  python -P spawned.py PATH...

It loads the pyregions that it is part of, whose folder may hold the user's code as well and so
stays off the path.
"""

import os
import signal
import sys
from importlib.util import module_from_spec, spec_from_file_location

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.path += [entry for entry in sys.argv[1:] if entry not in sys.path]
    package = os.path.dirname(os.path.dirname(__file__))
    spec = spec_from_file_location("pyregions", os.path.join(package, "__init__.py"))
    assert spec and spec.loader
    sys.modules["pyregions"] = module_from_spec(spec)
    spec.loader.exec_module(sys.modules["pyregions"])

    from pyregions.batch.workers import serve

    replies = os.dup(1)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # a stray print must not end up in a reply
    serve(0, replies)
