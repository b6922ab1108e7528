def f(drop, value):
    if drop:
        del value
    try:
        kept = value
    except NameError:
        kept = None
    return kept
