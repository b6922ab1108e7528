def f(ready, step, log):
    try:
        step()
    except OSError as error:
        while ready():
            if step():
                return 1
        log(error)
    return 0
