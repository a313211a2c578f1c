"""A generated intersection, written as a map, as a Synchro file and as counts in many forms."""

import math
import zipfile
from dataclasses import dataclass
from itertools import pairwise
from xml.sax.saxutils import escape

import openpyxl
import xlwt

HEADINGS = {"NB": 0, "EB": 90, "SB": 180, "WB": 270}
WORDS = {"NB": "North", "EB": "East", "SB": "South", "WB": "West"}
TURNS = {"L": (-90, "Left", "left"), "T": (0, "Thru", "through"), "R": (90, "Right", "right")}
QUARTERS = ("16:00", "16:15", "16:30", "16:45", "17:00")
CLASSES = {"car": ("Cars", "Lights", "2 Axle Long"), "truck": ("Single-Unit Trucks", "Class 5")}


def leg_at(heading_deg):
    return next(name for name, own in HEADINGS.items() if own == heading_deg % 360)


@dataclass
class Invented:
    lanes: dict
    """By leg."""
    quarters: dict
    """By movement and class, the vehicles in each quarter of an hour."""
    approach: str

    @property
    def volumes(self):
        movements = dict.fromkeys(movement for movement, _ in self.quarters)
        return {m: 4 * sum(self.quarters[m, kind] for kind in CLASSES) for m in movements}


def invent(draw):
    legs = draw.sample(list(HEADINGS), draw.choice((3, 4)))
    lanes = {}
    for leg in legs:
        turns = "".join(
            t for t, (deg, *_) in TURNS.items() if leg_at(HEADINGS[leg] + deg + 180) in legs
        )
        options = {
            "LTR": ["LTR", "L TR", "LT TR", "L T TR", "L L T R"],
            "LT": ["LT", "L T", "LT T"],
            "TR": ["TR", "T R", "T TR"],
            "LR": ["LR", "L R", "L L R"],
        }
        lanes[leg] = draw.choice(options[turns]).split()
    quarters = {
        (leg + turn, kind): draw.randint(5, 60) if kind == "car" else draw.randint(1, 6)
        for leg, own in lanes.items()
        for turn in dict.fromkeys("".join(own))
        for kind in CLASSES
    }
    return Invented(lanes, quarters, draw.choice(legs))


def as_map(site):
    """Each leg is 600 m long, and the tracks are 60 m from the signal."""

    def node(number, heading_deg, out_m, aside_m=0, tag=""):
        back = math.radians(heading_deg + 180)
        east_m = out_m * math.sin(back) + aside_m * math.cos(back)
        north_m = out_m * math.cos(back) - aside_m * math.sin(back)
        place = f'lat="{40 + north_m / 111_035:.7f}" lon="{-87 + east_m / 85_394:.7f}"'
        return f'<node id="{number}" {place}>{tag}</node>'

    def way(number, nodes, tags):
        refs = "".join(f'<nd ref="{each}"/>' for each in nodes)
        written = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        return f'<way id="{number}">{refs}{written}</way>'

    crossed = HEADINGS[site.approach]
    nodes = [
        node(1, 0, 0, tag='<tag k="highway" v="traffic_signals"/>'),
        node(2, crossed, 60, tag='<tag k="railway" v="level_crossing"/>'),
        node(3, crossed, 60, -40),
        node(4, crossed, 60, 40),
    ]
    ways = [way(20, (3, 2, 4), {"railway": "rail"})]
    for number, (leg, lanes) in enumerate(site.lanes.items(), 10):
        nodes.append(node(number, HEADINGS[leg], 600))
        arrows = "|".join(";".join(TURNS[turn][2] for turn in lane) for lane in lanes)
        tags = {"highway": "secondary", "lanes": len(lanes) + 2, "lanes:forward": len(lanes)}
        tags |= {"lanes:backward": 2, "turn:lanes:forward": arrows}
        ways.append(way(20 + number, (number, *([2] * (leg == site.approach)), 1), tags))
    return "\n".join(['<osm version="0.6">', *nodes, *ways, "</osm>"])


def as_synchro(site):
    records = {"Lanes": [], "Shared": [], "Volume": [], "HeavyVehicles": []}
    for movement, vph in site.volumes.items():
        lanes, turn = site.lanes[movement[:-1]], movement[-1]
        # A shared lane belongs to its through movement, or else to its left turn.
        own = [lane for lane in lanes if turn == ("T" if "T" in lane else lane[0])]
        before, after = "LTR".partition(turn)[::2]
        shared = any(set(lane) & set(before) for lane in own) + 2 * any(
            set(lane) & set(after) for lane in own
        )
        heavy = round(400 * site.quarters[movement, "truck"] / vph, 3)
        for name, value in zip(records, (len(own), shared, vph, heavy), strict=True):
            records[name].append(value)
    rows = [[name, 7, *values] for name, values in records.items()]
    return {"": [["[Lanes]"], ["RECORDNAME", "INTID", *site.volumes], *rows]}


def as_counts(site, draw):
    """Rows by the name of their sheet."""
    names = {kind: draw.choice(own) for kind, own in CLASSES.items()}
    spans = draw.random() < 0.5
    times = [f"{a}-{b}" if spans else a for a, b in pairwise(QUARTERS)]
    from_side = draw.random() < 0.5

    def direction(leg):
        return WORDS[leg_at(HEADINGS[leg] + 180)] if from_side else f"{WORDS[leg]}bound"

    if draw.random() < 0.4:
        header = ["study_name", "Start Time", "entry_dir_name" if from_side else "Direction"]
        rows = [
            [
                "Elm / Oak",
                time,
                direction(movement[:-1]),
                TURNS[movement[-1]][1],
                names[kind],
                count,
            ]
            for time in times
            for (movement, kind), count in site.quarters.items()
        ]
        split = draw.choice(rows)
        rows.append([*split[:-1], 1])
        split[-1] -= 1
        return {"": [[*header, "Movement", "Class", "Volume"], *rows]}
    movements = list(site.volumes)
    top = ["", *(direction(m[:-1]) for m in movements)]
    headers = [top, ["Time", *(TURNS[m[-1]][1] for m in movements)]]
    if draw.random() < 0.5:
        headers = [["Time", *movements]]
    return {
        names[kind]: [*headers, *([t, *(site.quarters[m, kind] for m in movements)] for t in times)]
        for kind in CLASSES
    }


def save(sheets, path, draw):
    """In the format of the path's ending. As text, a sheet's name is a title above it."""
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}.get(path.suffix, _text)(sheets, path, draw)
    return path


def _text(sheets, path, draw):
    mark, end = draw.choice(",;\t"), draw.choice(("\n", "\r\n"))
    rows = [row for name, own in sheets.items() for row in [*([[name]] if name else []), *own]]
    width = max(map(len, rows))
    cells = ([f"{c:.4f}" if isinstance(c, float) else str(c) for c in row] for row in rows)
    text = end.join(mark.join(row + [""] * (width - len(row))) for row in cells)
    path.write_bytes(text.encode(draw.choice(("utf-8", "utf-8-sig", "utf-16"))))


def _xlsx(sheets, path, _):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name or "Data")
        for row in rows:
            sheet.append(row)
    book.save(path)


def _xls(sheets, path, _):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name or "Data")
        for down, row in enumerate(rows):
            for across, value in enumerate(row):
                sheet.write(down, across, value)
    book.save(path)


def _ods(sheets, path, _):
    def cell(value):
        if isinstance(value, str):
            text = f"<text:p>{escape(value)}</text:p>"
            return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    def table(name, rows):
        own = "".join(
            f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows
        )
        return f'<table:table table:name="{name or "Data"}">{own}</table:table>'

    write_ods(path, "".join(table(*each) for each in sheets.items()))


def write_ods(path, tables):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml", f"<office:document-content {spaces}>{body}</office:document-content>"
        )


def as_pbf(source, target):
    import osmium

    with osmium.SimpleWriter(target) as writer:
        for each in osmium.FileProcessor(source):
            writer.add(each)
    return target
