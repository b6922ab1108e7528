def pack(items, limit):
    total = 0
    for size in items:
        if size <= limit:
            total += size
    return total
