def f(rows, done):
    try:
        for size in rows:
            while 0 < size < 9:
                size = size * 2
    finally:
        done()
