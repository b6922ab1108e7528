def spread():
    try:
        items = [*5]
    except TypeError:
        items = []


def chain(a):
    if a:
        b = 1
    try:
        same = a is a is b
    except NameError:
        same = False


def outer(shared):
    def forget():
        nonlocal shared
        try:
            del shared
        except NameError:
            return "twice"
