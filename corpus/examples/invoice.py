def invoice(lines, orders, discount: float = 0.0):
    if not orders:
        return "nothing to pay"

    # Read the price list.
    prices = {}
    for line in lines:
        line = line.partition("#")[0].strip()
        if not line:
            continue
        item, price = line.split()
        if item in prices:
            raise ValueError(f"{item} has two prices")
        prices[item] = float(price)

    # Add up.
    rows, total = [], 0.0
    for item, count in orders:
        cost = prices[item] * count
        if count >= 10:
            cost *= 1 - discount
        rows.append(f"{item:10}{cost:8.2f}")
        total += cost

    rows.append(f"{'total':10}{total:8.2f}")
    return "\n".join(rows)
