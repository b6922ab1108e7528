def gather(rows, log):
    kept = []
    limit = 100
    skipped = 0
    for row in rows:
        if len(kept) > limit:
            skipped += 1
            continue
        kept.append(row)
    log.info(kept)
    print(len(kept), skipped)
    return kept
