"""Code that looks like a fault to a rule that knows too little, and is none."""


def list_or_tuple(x, a, p, q):
    if p and x == [a]:
        return "p"
    if q and x == [a]:
        return "q"
    if x == (a,):
        return "tuple"
    if x == [a]:
        return "list"


def filled_between(stream):
    pending = bytearray()
    if pending == b"":
        pending.extend(stream.read(4))
        if pending == b"":
            return "end of file"
    return bytes(pending)


def filled_by_a_callee(stream, header):
    if header != b"GIF8":
        stream.readinto(header)
        if header == b"GIF8":
            return "picture"


def changed_by_an_item(cell):
    if cell == 0:
        cell[0] = 1
        if cell == 0:
            return "still"


def unpacked_between(words):
    errors = []
    numbers = (int(w) if w.isdigit() else errors.append(w) for w in words)
    if not errors:
        values = [*numbers]
        if errors:
            return "bad"
        return values


def changed_by_an_operator(stream, text):
    if not stream.lines:
        stream << text
        if stream.lines:
            return "written"


def list_seen_by_a_later_closure(raw, known, parse, retry):
    hooks = []
    try:
        address = parse(raw)
        for hook in known:
            hooks.append(hook)
        return retry(lambda: hooks)
    except BaseException:
        for hook in hooks:
            hook.failed(address)
        raise


def second_name_of_an_earlier_list(queue, text):
    row = text.split()
    first = row
    row = []
    while queue:
        item = queue.pop(0)
        if not row:
            used = 0
        used += 1
        row.append(item)
    return first, row
