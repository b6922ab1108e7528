async def f(lock, ready):
    async with lock as key:
        state = key
    if await ready(state):
        state = await key
    return state
