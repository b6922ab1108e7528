def f(read):
    lines = []
    while True:
        try:
            lines.append(read())
        except EOFError:
            break
    return lines
