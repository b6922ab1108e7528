count = 0


def f(step):
    global count
    count += step
    return count


f(1)
print(count)
