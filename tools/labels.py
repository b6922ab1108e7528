"""Draw a sample of the findings on libraries that no rule was tuned on, and count its labels.

    pip download --no-deps --only-binary=:all: -r corpus/findings/libraries.txt -d WHEELS
    python -m tools.labels --downloads WHEELS

A sample is the 30 findings whose places have the least SHA-256, so it does not depend on who
draws it. corpus/findings/labels.csv, which is model-labelled, says of each whether a maintainer
would want to fix it. The findings that it lacks are listed, for someone to read.
"""

import csv
from hashlib import sha256
from pathlib import Path

import pyregions
from tools.download_corpus import CORPUS
from tools.peers import arguments, findings_of, libraries

SAMPLE = 30


def group_of(finding):
    """`maybe-unbound` has a sample for each confidence."""
    rule = finding["rule"]
    return rule, finding["confidence"] if rule == "maybe-unbound" else ""


def main():
    options = arguments(__doc__).parse_args()
    places = {}
    for folder in libraries(options):
        for found in findings_of(pyregions.check(folder, jobs=1, cache=False)):
            path = Path(found["path"]).relative_to(folder).as_posix()
            place = f"{path}:{found['line']}:{found['column']}"
            places.setdefault(group_of(found), []).append(place)
    with open(CORPUS / "findings" / "labels.csv", encoding="utf-8") as file:
        labels = {(row["rule"], row["place"]): row["fix"] for row in csv.DictReader(file)}

    print("| Rule | Confidence | Findings | Read | Worth fixing |\n|---|---|--:|--:|--:|")
    missing = []
    for (rule, confidence), every in sorted(places.items()):
        sample = sorted(every, key=lambda place: sha256(place.encode()).digest())[:SAMPLE]
        read = [labels[rule, place] for place in sample if (rule, place) in labels]
        missing += [f"{rule},{place}" for place in sorted(sample) if (rule, place) not in labels]
        print(f"| `{rule}` | {confidence} | {len(every)} | {len(read)} | {read.count('yes')} |")
    for row in missing:
        print(row)


if __name__ == "__main__":
    main()
