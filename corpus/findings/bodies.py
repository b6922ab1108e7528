"""Module and class bodies, where a name can come from elsewhere."""
import sys

from .tools import wrap  # which binds `tools` too, in a package.

try:
    import zlib
except ImportError:
    pass
LEVEL = zlib.Z_BEST_SPEED  # maybe-unbound

print(later)  # unbound
later = 1

tools = wrap(tools)

if sys.argv:
    input = print
input("a builtin is there anyway")

try:
    unicode
except NameError:
    unicode = str
TEXT = unicode


def set_up():
    global ready
    ready = True


set_up()
print(ready)
ready = False

for key in ("a", "b"):
    pass
del key

size = 5  # dead-store
size = 2
seen = 5
print((lambda: seen)())
seen = 2


class Table:
    later = later
    if sys.argv:
        width = 1
    height = width  # maybe-unbound
    title = "one"  # dead-store
    title = "two"
