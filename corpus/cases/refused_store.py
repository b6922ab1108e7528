import enum


class Colour(enum.Enum):
    RED = 1
    try:
        RED = 2
    except TypeError:
        print(RED)
