def load(path, strict):
    if not path:
        return {}
    table = {}
    for line in read(path):
        try:
            key, value = parse(line)
        except ValueError:
            if strict:
                raise
            continue
        table[key] = value
    return table
