def f(rows):
    total = last = 0
    sums = [total := total + row for row in rows]
    pairs = [
        [
            last for _ in row
        ]
        for row in rows if (last := len(row))
        if last > 1
    ]
    return sums, pairs, [seen for row in rows if not row or (seen := row)]
