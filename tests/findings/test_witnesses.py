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


def test_the_call_that_can_raise_the_class_is_blamed():
    program = """
        def f(server, text, log):
            try:
                log.debug("asking")
                size = min(50, int(text))
                server.wake()
                reply = server.get(size)
            except {}:
                pass
            return reply
    """
    assert only(program.format("Busy"))[1][0] == (6, "server.get(size)", "raised")
    assert only(program.format("ValueError"))[1][0] == (4, "int(text)", "raised")


def test_a_clause_is_never_said_to_raise():
    _, witness = only("""
        def f(read, errors):
            try:
                try:
                    size = read()
                except errors.Missing:
                    size = 0
            except OSError:
                pass
            return size
    """)
    assert [(line, outcome) for line, _, outcome in witness] == [
        (4, "raised"),
        (5, "false"),
        (7, "true"),
    ]


def test_variables_with_one_cause_are_one_finding():
    (finding,) = findings("""
        def f(options):
            if options:
                strict, limit, step = options
            if strict:
                return limit + step
    """)
    assert (finding.variable, finding.also) == ("strict", ("limit", "step"))
    assert finding.message.endswith("; the same goes for `limit` and `step`")


def test_a_path_passes_no_read_that_would_have_failed():
    first, second = findings("""
        def f(a, b):
            if a:
                width = 1
                if b:
                    height = 2
            print(width)
            print(height)
    """)
    assert [tuple(step) for step in first.witness] == [(2, "a", "false")]
    assert [tuple(step) for step in second.witness] == [(2, "a", "true"), (4, "b", "false")]


def test_an_empty_loop_is_told_from_a_finished_one():
    program = """
        def f(rows):
            for row in {}:
                if row:
                    found = row
            return found
    """
    assert only(program.format("rows"))[1] == [(2, "for row in rows", "empty")]
    assert only(program.format("(0, rows)"))[1][-1] == (2, "for row in (0, rows)", "done")


def test_code_is_quoted_exactly():
    _, witness = only("""
        def f(line, read):
            if line.startswith(  # indented
                "    "
            ):
                return
            try:
                text = f"{read(line)}!"  # may fail
            except OSError:
                if line.endswith(  # padded
                    "  "
                ):
                    text = line
            return text
    """)
    assert [test for _, test, _ in witness] == [
        "read(line)",
        "except OSError",
        'line.endswith("  ")',
    ]
    message, _ = only('def f(a):\n if a == "  ": return\n if a == "  ": return 1')
    assert message.startswith('`a == "  "` is always false')


def test_a_low_finding_says_what_it_needs():
    message, _ = only("def f(rows):\n for row in rows: pass\n return row")
    assert message.endswith("on line 2, if the loop on line 2 never gets there")


def test_a_dead_store_names_the_line_that_overwrites_it():
    assert only("def f(g):\n size = g()\n print()\n size = g(1)\n return size") == (
        "the value assigned to `size` is never read: line 4 overwrites it",
        [(4, "size = g(1)", "ran")],
    )


def test_a_use_of_none_is_told_from_its_test_on():
    assert only("""
        def f(job, meter):
            if job:
                if meter is not None:
                    meter.start()
                meter.stop()
    """) == (
        "`meter` may be None: line 3 finds it to be None, and then `.stop` is used",
        [(3, "meter is not None", "false")],
    )
