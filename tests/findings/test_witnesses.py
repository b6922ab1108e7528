from tests.findings.checked import findings


def only(text):
    (finding,) = findings(text)
    return finding.message, [tuple(step) for step in finding.witness]


def test_tests_that_do_not_matter_are_left_out():
    assert only("""
        def f(rows, flag, log):
            if not rows:
                return
            if log:
                log()
            if flag:
                size = 1
            for row in rows:
                print(size)
    """) == (
        "`size` may be unbound: a path misses its assignment on line 7",
        [(6, "flag", "false"), (8, "for row in rows", "next")],
    )


def test_the_path_is_one_that_can_be_taken():
    _, witness = only("""
        def f(a, b):
            if a and b:
                size = 1
            if a:
                return size
    """)
    assert witness == [(2, "a", "true"), (2, "b", "false"), (4, "a", "true")]


def test_a_path_without_an_exception_is_preferred():
    _, witness = only("""
        def f(a, read):
            try:
                if a:
                    size = read()
            except OSError:
                pass
            return size
    """)
    assert witness == [(3, "a", "false")]


def test_exceptions_are_told_with_what_stops_them():
    assert only("""
        from contextlib import suppress
        def f(table):
            with suppress(KeyError):
                size = table[0]
            return size
    """)[1] == [(4, "table[0]", "raised"), (3, "with suppress(KeyError)", "swallowed")]
    assert only("""
        def f(pipe):
            try:
                r, w = pipe()
            finally:
                r.close()
    """)[1] == [(3, "pipe()", "raised")]


def test_the_message_names_what_unbinds():
    assert only("""
        def f(a, size):
            if a:
                del size
            return size
    """) == ("`size` may be unbound: line 3 deletes it", [(2, "a", "true")])
    message, _ = only("""
        def f(run):
            try:
                run()
            except OSError as error:
                pass
            return error
    """)
    assert message == "`error` is unbound: the `except` clause on line 4 deletes it at its end"
    message, _ = only("n = 0\ndef f():\n    n += 1\n    return n")
    assert message == "`n` is unbound: line 3 assigns it, which hides the global"


def test_a_settled_test_is_told_only_by_what_settles_it():
    assert only("""
        def f(kind):
            if kind == 1:
                return 1
            elif kind == 2:
                return 2
            elif not kind != 1:
                return 3
    """) == (
        "`not kind != 1` is always false here: line 2 has decided it",
        [(2, "kind == 1", "false")],
    )


def test_columns_count_characters():
    (finding,) = findings("def f(a):\n    if a: größe = 1\n    return 'é', größe")
    assert (finding.column, finding.end_column) == (17, 22)


def test_one_exception_is_told_rather_than_two():
    _, witness = only("""
        def f(read):
            try:
                file = read()
            except (KeyError, OSError) as error:
                print("failed", error)
                print("and went on")
            finally:
                file.close()
    """)
    assert [(line, outcome) for line, _, outcome in witness] == [(3, "raised"), (4, "true")]
