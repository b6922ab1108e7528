import time


def fetch(client, url, cache, retries, log):
    if url in cache and not cache[url].expired:
        return cache[url].body

    headers = {"Accept": "application/json"}
    if url in cache:
        headers["If-None-Match"] = cache[url].tag
    if client.token:
        headers["Authorization"] = f"Bearer {client.token}"

    delay, waited = 1, 0
    for attempt in range(retries):
        try:
            reply = client.get(url, headers)
        except TimeoutError:
            if attempt == retries - 1:
                raise
        else:
            if reply.status == 304:
                return cache[url].body
            if reply.status < 500:
                break
        time.sleep(delay)
        waited += delay
        delay *= 2
    log.append(waited)

    if reply.status >= 400:
        raise OSError(f"{url}: status {reply.status}")
    if reply.tag:
        cache[url] = reply
    return reply.body
