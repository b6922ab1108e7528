def sizes(archive, names):
    if not names:
        return {}
    found = {}
    for name in names:
        if name.endswith("/"):
            continue
        try:
            data = archive.read(name)
        except KeyError:
            print("missing:", name)
        found[name] = len(data)
    return found
