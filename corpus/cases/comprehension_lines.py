async def f(rows, scale, feed):
    table = {
        key: [cell * scale for cell in cells]
        for key, cells in rows
        if key
    }
    late = [item async for item in feed if item in table]
    return late
