def f(a, b, c):
    if a and not b:
        c = 1
    else:
        c = 2
    picked = (
        (a and b)
        or c
    )
    return picked
