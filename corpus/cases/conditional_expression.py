def f(flag, low, high):
    return (
        low
        if flag is not None
        else high
    )
