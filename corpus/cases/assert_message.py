def f(size):
    assert (
        size > 0
    ), "empty"
    assert not size % 2
    return size
