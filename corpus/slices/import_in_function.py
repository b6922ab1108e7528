import math


def area(r):
    return math.pi * r * r
result = area(2)
