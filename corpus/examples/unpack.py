import sys


def unpack(archive, names):
    if not names:
        sys.exit("nothing to unpack")
    for name in names:
        try:
            data = archive.read(name)
        except KeyError:
            print("skipped", name)
        yield name, data
