def f(rows):
    assert rows, tuple(row for row in rows)
    if len(rows) > 1:
        raise ValueError(any(row for row in rows))
