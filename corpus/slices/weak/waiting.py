def collect(queue, job):
    name = job.upper()
    while queue.is_busy():
        queue.wait()
    return name
