def f(rows, spare, scale):
    return (
        row * scale
        for row in (rows if scale else spare)
    )
