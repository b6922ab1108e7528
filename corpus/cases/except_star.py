def f(run):
    faults = 0
    try:
        run()
    except* KeyError as group:
        faults += len(group.exceptions)
    except* OSError:
        faults += 1
    return faults
