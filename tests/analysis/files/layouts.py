"""Known points, laid out in a random mix of the layouts that people use, among rows that are not theirs."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, zip_longest

import numpy as np

from analysis.errors import InputError
from analysis.files import ReadOptions, read_point_sets
from tests.analysis.files.forms import xlsx

OURS, THEIRS = ("CO2", "ethanol"), ("CO2", "acetone")
NAMES = {
    "T": ["T/K", "T (K)", "Temperature [K]"],
    "P": ["P/MPa", "p (MPa)", "Pressure [MPa]"],
    "x1": ["x1", "x_CO2", "Liquid mole fraction CO2"],
    "y1": ["y1", "y_CO2", "Vapour mole fraction CO2"],
}
FOREIGN = ("none", "caption", "column", "solvent", "third", "salt", "remark", "calculated", "table", "sheet")


@dataclass
class Laid:
    content: bytes
    points: list[tuple[float, ...]]  # T, P, x1, and y1 or -1
    features: list[str] = field(default_factory=list)


def isotherms(random, temperatures, with_vapour):
    blocks = []
    for T in temperatures:
        fractions = sorted(random.sample(range(500, 9000), random.randint(3, 5)))
        rows = [{"T": f"{T:.2f}", "P": f"{x / 1e4 * T / 40:.2f}", "x1": f"{x / 1e4:.4f}"} for x in fractions]
        blocks.append(
            [row | {"y1": f"{random.uniform(0.95, 0.999):.4f}"} if with_vapour else row for row in rows]
        )
    return blocks


def laid_out(random):
    with_vapour, foreign = random.random() < 0.4, random.choice(FOREIGN)
    temperatures = random.sample([298.15, 303.15, 313.15, 323.15, 333.15], random.randint(2, 3))
    ours, theirs = (isotherms(random, temperatures, with_vapour) for _ in range(2))
    held = random.choice(["column", "once", "caption", "beside", "halves"])
    separator = "xlsx" if foreign == "sheet" else random.choice([",", ";", "\t", " ", " ", "xlsx"])
    features = [held, foreign, separator]
    if with_vapour and random.random() < 0.4:
        ours[0][1]["y1"] = "0"
        features.append("zero")
    points = [
        (float(r["T"]), float(r["P"]), float(r["x1"]), float(r.get("y1", 0)) or -1)
        for block in ours
        for r in block
    ]
    if form := random.choice([None, None, "{} ± 0.05", "{}(5)"]):
        features.append(form)
        for row in (row for block in ours + theirs for row in block):
            row["P"] = form.format(row["P"])
    order = list(ours[0][0])
    order[1:] = random.sample(order[1:], len(order) - 1)
    names = {name: random.choice(NAMES[name][: 2 if separator == " " else 3]) for name in order}
    tables = _with_foreign(random, foreign, ours, theirs, names, held)
    if separator == "xlsx":
        sheets = dict(zip(("Sheet1", "Sheet2"), tables, strict=False))
        return Laid(
            xlsx(None, sheets=sheets if foreign == "sheet" else {"data": list(chain(*tables))}),
            points,
            features,
        )
    rows = [[cell for cell in row if cell or separator != " "] for table in tables for row in table]
    text = "".join(separator.join(row) + "\n" for row in rows)
    return Laid((text.replace(".", ",") if separator == ";" else text).encode(), points, features)


def _with_foreign(random, foreign, ours, theirs, names, held):
    """One table or two, each as rows of cells."""
    pairs = random.sample([(OURS, ours), (THEIRS, theirs)], 2)
    caption = random.choice(["{} + {}", "{} (1) + {} (2)", "System {}-{}"]).format
    extra = {
        "column": ("system", "+".join(OURS), "+".join(THEIRS)),
        "solvent": ("solvent", OURS[1], THEIRS[1]),
        "third": (random.choice(["x3", "x_water"]), "0", "0.0500"),
        "salt": ("NaCl/wt%", "0", "5"),
        "calculated": ("type", "exp", "calc"),
    }
    if foreign in extra:
        name, *cells = extra[foreign]
        blocks = [
            [row | {name: cells[system == THEIRS]} for row in block] for system, own in pairs for block in own
        ]
        return [_table(blocks, names | {name: name}, held)]
    if foreign == "none":
        return [_table(ours, names, held)]
    if foreign == "remark":
        remark = random.choice(["With 5 % water", "Literature", "Second mixture", "Table 3"])
        return [[*_table(ours, names, held), [remark], *_table(theirs, names, held)[random.randint(0, 1) :]]]
    (one, first), (other, second) = ((caption(*s), _table(own, names, held)) for s, own in pairs)
    if foreign == "caption" and held != "beside":
        return [[first[0], [one], *first[1:], [other], *second[1:]]]
    respelled = names | {"P": "P [MPa]"} if foreign == "table" else names
    return [[[one], *first], [[], [other], *_table(pairs[1][1], respelled, held)]]


def _table(blocks, names, held):
    if held in ("caption", "beside"):
        names = {name: text for name, text in names.items() if name != "T"}
    header = list(names.values())
    cells = [[[row[name] for name in names] for row in block] for block in blocks]
    captions = [f"T = {block[0]['T']} K" for block in blocks]
    blank = [""] * len(header)
    if held == "caption":
        return [
            header,
            *(row for text, block in zip(captions, cells, strict=True) for row in ([text], *block)),
        ]
    if held == "beside":
        above = [cell for text in captions for cell in (text, *blank[1:])]
        return [
            above,
            header * len(blocks),
            *(list(chain(*row)) for row in zip_longest(*cells, fillvalue=blank)),
        ]
    rows = [["", *row[1:]] if n and held == "once" else row for block in cells for n, row in enumerate(block)]
    if held == "halves":
        half = (len(rows) + 1) // 2
        return [header * 2, *(a + b for a, b in zip_longest(rows[:half], rows[half:], fillvalue=blank))]
    return [header, *rows]


def outcome(laid, path):
    """As "same" or "refused". Fails on any other points, also where a refusal's advice leads to them."""
    path.write_bytes(laid.content)
    try:
        assert _read(path, ReadOptions()) == sorted(laid.points), laid
    except InputError as refusal:
        for flag, value in re.findall(r"--(rows|skip-rows|fill-down) (\d[\d,-]*)", str(refusal)):
            advice = {flag.replace("-", "_"): (value,) if flag == "fill-down" else value.rstrip(",")}
            # Of two blocks, the second is the one that the user chooses knowingly.
            if not ("remark" in laid.features and value.endswith("-")):
                with suppress(InputError):
                    assert set(_read(path, ReadOptions(**advice))) <= set(laid.points), (laid, advice)
        return "refused"
    return "same"


def _read(path, options):
    sets = read_point_sets(path, options, components=OURS)
    columns = [(p["T"], p["P"] / 1e6, p["x1"], np.nan_to_num(p["y1"], nan=-1)) for p in sets]
    return sorted(tuple(row) for own in columns for row in np.round(np.transpose(own), 6).tolist())
