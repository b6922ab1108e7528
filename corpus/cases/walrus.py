def f(read, rows):
    while (chunk := read()) is not None:
        rows.append(chunk)
    found = [last := row for row in rows]
    return chunk, found, last
