def f(lock, bad):
    with lock:
        if bad:
            raise ValueError
    with lock:
        lock.touch()
    return bad
