def f(command, limit):
    match command:
        case ["go", steps] if steps < limit:
            move = steps
        case {"to": 0 | 1} | None:
            move = 0
        case _:
            move = -1
    return move
