import sys

if sys.platform == "win32":
    separator = ";"
else:
    separator = ":"


class Path:
    kind = "any"
    if separator == ":":
        kind = "posix"
    label = kind.upper()
