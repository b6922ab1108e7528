def read_orders(lines, prices, strict):
    orders, total = [], 0
    for line in lines:
        if not line.strip():
            continue
        item, _, amount = line.partition(",")
        try:
            count = int(amount)
        except ValueError:
            if strict:
                raise
            count = 1
        if item not in prices:
            if strict:
                raise KeyError(item)
            continue
        price = prices[item] * count
        if count >= 100:
            price *= 0.8
        elif count >= 10 and not strict:
            price *= 0.9
        orders.append((item, price))
        total += price
    return orders, total


def postage(weight, is_urgent):
    if is_urgent:
        rate = 3
    return weight * rate
