def wait(stop):
    state = 0
    try:
        while True:
            state = 1
    except KeyboardInterrupt:
        stop()
    return state


def idle(stop):
    try:
        while True:
            pass
    except TimeoutError:
        stop()
    finally:
        stop()
    return 1


def serve(step, stop):
    try:
        while True:
            try:
                step()
            except:
                pass
    except KeyboardInterrupt:
        stop()


def brief(guard):
    try:
        done = True
    except (OSError, KeyboardInterrupt):
        done = False
    with guard:
        while True:
            pass
    try:
        done = True
    except OSError:
        done = False
    return done
