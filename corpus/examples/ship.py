"""A price list whose tests take every branch, and still never send anything fragile."""

RATE = 2
SURCHARGE = 15


def price(order, weight, rush=False, fragile=False):
    """What it costs to send an order."""
    cost = RATE * weight
    # An empty order is free.
    if not order:
        return 0
    # These need a courier.
    if rush and weight > 20 or fragile:
        cost += SURCHARGE
    return cost


if __name__ == "__main__":  # pragma: no branch
    assert price([], 1) == 0
    assert price(["anvil"], 30, rush=True) == 75
    assert price(["book"], 1, rush=True) == 2
    assert price(["book"], 1) == 2
