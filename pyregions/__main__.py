import os
import sys

if __name__ == "__main__":
    # `-m` puts the current folder first on the path, where the user's own json.py would be
    # imported in place of the real one. This package is already found.
    try:
        here = os.getcwd()
    except FileNotFoundError:  # it has been deleted
        here = ""
    if sys.path and sys.path[0] in ("", here):
        del sys.path[0]

    from pyregions.cli import run

    run()
