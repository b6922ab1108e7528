def f(first, second):
    with (
        first() as source,
        second() as sink,
    ):
        sink.write(source.read())
    return sink
