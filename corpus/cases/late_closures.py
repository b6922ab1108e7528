def siblings(n):
    def even(k):
        return k == 0 or odd(k - 1)
    def odd(k):
        return k != 0 and even(k - 1)
    return even(n)


def own_names(cache):
    @cache
    def fib(k):
        return k if k < 2 else fib(k - 1) + fib(k - 2)
    class Node:
        def copy(self):
            return Node()
    step = lambda k: k and step(k - 1)
    return fib, Node, step


def called_too_soon():
    def area():
        return size * size
    area()
    size = 2


def handed_over(start):
    timer = start(lambda: timer.cancel())


def bound_on_one_path(metric):
    show = lambda: unit
    if metric:
        unit = "m"
    return show


def class_body():
    class Early:
        same = Early


def through_another():
    def inner():
        return scale
    def outer():
        return inner()
    outer()
    scale = 2
