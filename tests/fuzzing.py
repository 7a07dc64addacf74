"""Seeded damage to files and to keys. $SAMW_FUZZ multiplies the number of trials, for a longer search."""

import copy
import csv
import io
import os
import traceback

import pytest

from sam import SamError

TIMES = int(os.environ.get("SAMW_FUZZ", "1"))
CELLS = (
    *(
        "",
        " ",
        "0",
        "-1",
        "1e308",
        "1e-320",
        "1e999",
        "nan",
        "inf",
        "1,234",
        "1.234,5",
        "(5)",
        "-",
        "(D)",
        "#REF!",
    ),
    *(
        "9" * 25,
        "2019",
        "2019-02-30",
        "01/02/2024",
        "²",
        "٣",
        "Total",
        "Output",
        "Imports",
        "Households",
        "value",
    ),
    *(
        "code",
        "year",
        "region",
        "kind",
        "activity",
        "AT_A01",
        "a:b",
        "=1+1",
        "it's",
        '"',
        "a\nb",
        "*",
        "[",
        "農業",
    ),
)
VALUES = (
    *(0, 1, -1, 2, 0.5, -0.5, 1e-300, 1e300, 2**31, 10**30, 2019, float("nan"), float("inf"), True, False),
    *("", " ", "*", "all", "zz", "10%", "it's", "(", "\0", "A1", "B2:C", "output", "household"),
    *([], [""], ["*"], [1, 1], [[]], [{}], {}, {"": 1}, {"*": -1}, {"*": {}}, {"zz": "zz"}),
)


def damaged_rows(random, rows):
    rows = [list(map(str, row)) for row in rows]
    for _ in range(random.randint(1, 3)):
        i, k = random.randrange(len(rows)), random.randrange(len(rows))
        j = random.randrange(max(len(rows[i]), 1))
        cell = random.choice(random.choice((CELLS, CELLS, rows[k] or CELLS)))
        match random.randrange(11):
            case 0:
                rows.insert(i, list(rows[k]))
            case 1:
                rows = rows[:i] + rows[i + 1 :] or rows
            case 2:
                rows = rows[: i + 1]
            case 3:
                rows = [row[:j] + row[j + 1 :] for row in rows]
            case 4:
                rows = [row[: j + 1] + row[j:] for row in rows]
            case 5:
                rows[1:] = [[*row[:j], cell, *row[j + 1 :]] for row in rows[1:]]
            case 6:
                rows[i][1:] = [cell] * len(rows[i][1:])
            case 7:
                rows = [list(column) for column in zip(*rows, strict=False)] or rows
            case _:
                rows[i][j : j + 1] = [cell]
    return rows


def damaged_bytes(random, data):
    at = random.randrange(len(data))
    return random.choice((data[:at], data[:at] + random.randbytes(3) + data[at + random.randint(0, 3) :]))


def damaged_csv(random, rows):
    text = io.StringIO()
    csv.writer(text, delimiter=random.choice(",,,;\t")).writerows(damaged_rows(random, rows))
    data = text.getvalue().encode()
    return damaged_bytes(random, data) if random.random() < 0.15 else data


def _places(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from _places(node[key])


def damaged_keys(random, keys, names, words=()):
    """The keys with one removed, renamed, repeated, added from `names`, or given another value."""
    keys = copy.deepcopy(keys)
    places = list(_places(keys))
    node, key = random.choice([place for place in places if place[1] != "analysis"])
    other, at = random.choice(places)
    value = copy.deepcopy(random.choice(random.choice((VALUES, VALUES, [other[at]], words or VALUES))))
    match random.randrange(8):
        case 0:
            del node[key]
        case 1 if isinstance(node, dict):
            node[random.choice((*names, "", "*"))] = node.pop(key)
        case 1:
            node.append(copy.deepcopy(node[key]))
        case 2 | 3:
            (node if isinstance(node, dict) else keys)[random.choice(names)] = value
        case 4 | 5 if isinstance(node[key], int | float):
            node[key] = random.choice(VALUES[:11])
        case _:
            node[key] = value
    return keys


def survives(trials):
    """Run each (input, call). Anything but a result or a SamError fails, once for each place that raised."""
    crashes = {}
    for given, call in trials:
        try:
            call()
        except SamError:
            continue
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            own = [frame for frame in frames if "site-packages" not in frame.filename][-1]
            crashes.setdefault(f"{own.filename}:{own.lineno}", f"{error!r:.200}\n    on {given!r:.1500}")
    if crashes:
        pytest.fail("\n".join(f"{place}: {crash}" for place, crash in crashes.items()), pytrace=False)
