def f(low, n, high):
    if low <= n < high:
        n = 0
    else:
        n = 1
    inside = 0 < n < 2
    return inside
