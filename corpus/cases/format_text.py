def f(name, error):
    if name:
        try:
            text = "%s: %s" % (name, error)
        except TypeError:
            text = "?"
    else:
        text = "at %s" % (error,)
    return text
