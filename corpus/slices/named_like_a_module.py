import queue


def f(queue=None, jobs=(1, 2)):
    queue = []
    pending = queue
    pending.extend(jobs)
    return len(queue)
