import datetime
from collections import Counter

import openpyxl
import pytest

import cosim
from cosim.importers.counts.labels import label
from cosim.importers.counts.periods import read_counts
from cosim.importers.drafting.request import Request
from cosim.street.build.demand import draw_vehicles
from invented import write_ods

WIDE = """Turning Movement Count,
DATE,TIME,INTID,NBL,NBT,SBT,SBR,EBL,EBR,WBT
11/16/2025,="0645",1,1,10,10,1,1,1,*,
11/16/2025,="0700",1,2,20,30,2,2,2,*,
11/16/2025,="0715",1,3,40,50,3,3,3,*,
11/16/2025,="0730",1,4,60,70,4,4,4,*,
11/16/2025,="0745",1,5,80,90,5,5,5,*,
11/16/2025,="0800",1,*,900,900,9,9,9,*,
11/16/2025,="0700",2,1,1,1,1,1,1,1,
"""
PEAK = {"NBL": 14, "NBT": 200, "SBT": 240, "SBR": 14, "EBL": 14, "EBR": 14}


def counted(path, **options):
    notes = []
    return read_counts(path, Request(**options), notes), " ".join(notes)


def test_the_peak_hour_passes_over_gaps_and_keeps_its_profile(make, written):
    made, site = make(counts=written(WIDE), site=1)
    assert site.demand.volumes["main"] == PEAK
    assert site.demand.profiles["main"]["NBT"] == (20, 40, 60, 80)
    assert set(site.street.intersections["main"].approaches) == {"NB", "SB", "EB"}
    assert site.simulation.start_ms + site.simulation.warmup_ms == 7 * 3_600_000
    assert "missing values" in made["warnings"][0]


def test_vehicles_follow_the_profile(make, written):
    _, site = make(counts=written(WIDE), site=1)
    quarters = Counter(
        (vehicle.depart_ms - 300_000) // 900_000
        for seed in range(20)
        for vehicle in draw_vehicles(site, seed)
        if vehicle.movement.name == "NBT"
    )
    assert [quarters[n] / 20 for n in range(4)] == pytest.approx([20, 40, 60, 80], abs=5)
    assert quarters[-1] / 20 == pytest.approx(20 / 3, abs=2)


def test_a_short_run_is_judged_against_its_own_part_of_the_profile(make, written):
    made, _ = make(counts=written(WIDE), site=1)
    run = cosim.run(made["scenario"], duration_s=60, settings={"simulation.warmup": "0 s"})
    assert {row["movement"]: row["demand_vph"] for row in run.table("movements")}["NBT"] == 80


def test_a_stated_period_is_scaled_to_the_hour(written):
    traffic, _ = counted(written(WIDE), site="1", period="6:45-7:15")
    assert (traffic.volumes()["NBT"], traffic.intervals, traffic.start) == (60, 2, "06:45")


def test_a_long_file_gives_classes_and_takes_an_entry_for_the_side(make, written):
    rows = [
        f"2025-03-18 16:{minute}:00,A St,{side},B St,X,{turn},{kind},{number}"
        for minute in ("00", "15", "30", "45")
        for side, turn in (
            ("North", "Thru"),
            ("North", "U-Turn"),
            ("West", "Left"),
            ("South", "Thru"),
        )
        for kind, number in (
            ("Lights", 16),
            ("Buses", 1),
            ("Articulated Trucks", 3),
            ("Bicycles on Road", 7),
        )
    ]
    header = (
        "Study Name,A at B\nTime,Entry,Entry Direction,Exit,Exit Direction,Movement,Class,Volume\n"
    )
    made, site = make(counts=written(header + "\n".join(rows)), legs=["NB", "SB", "EB", "WB"])
    assert site.demand.volumes["main"] == {"SBL": 80, "SBT": 80, "EBL": 80, "NBT": 80}
    assert dict(site.demand.mix) == {"truck": 0, "bus": 0.05, "semitrailer": 0.15, "school_bus": 0}
    said = " ".join(made["warnings"])
    assert all(
        part in said for part in ("112 pedestrians and bicycles", "80 U-turns", "comes from")
    )


def workbook(path, sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_with_a_summary_and_unassigned_vehicles_says_how_many(tmp_path):
    rows = [
        ["Intersection", None, "Main & 1st"],
        ["", "Right", "Through", "Left", "Total"],
        ["Northbound", 4, 40, 0, 44],
        ["", "Northbound", None, None, "Eastbound", None, "Unassigned"],
        ["", "R", None, "T", "L", "T", "T"],
        *([datetime.time(7, minute), 1, None, 10, None, 9, 60] for minute in (0, 15, 30, 45)),
        ["Total", 4, None, 40, None, 36, 240],
    ]
    traffic, said = counted(workbook(tmp_path / "c.xlsx", {"Counts": rows}))
    assert traffic.volumes() == {"NBR": 4, "NBT": 40, "EBL": 0, "EBT": 36}
    assert '75% of its vehicles are "Unassigned"' in said


def test_a_sheet_for_each_class_is_added_up_and_their_total_is_not(tmp_path):
    def sheet(number):
        top = [
            ["Leg", "North", None, None, "East"],
            ["Direction", "Southbound", None, None, "Westbound"],
        ]
        top.append(["Start Time", "Thru", "Left", "App Total", "Thru", "Peds CW"])
        return top + [[datetime.datetime(2025, 3, 18, hour), *[number] * 5] for hour in (7, 8)]

    sheets = {"Lights": sheet(90), "Single-Unit Trucks": sheet(10), "Totals": sheet(100)}
    traffic, _ = counted(workbook(tmp_path / "c.xlsx", sheets))
    assert traffic.volumes() == {"SBT": 100, "SBL": 100, "WBT": 100}
    assert traffic.mix("SBT") == {"truck": "10%"}


@pytest.mark.parametrize(
    ("header", "first", "second", "start"),
    [
        ("Time,NB Left,NB Thru,SB Thru", "4:00 PM", "4:30 PM", "16:00"),
        (
            "Interval,Northbound_L,Northbound_T,Southbound_T",
            "11:30 - 12:00 PM",
            "12:00 - 12:30 PM",
            "11:30",
        ),
        ("End time,nb-l,nb-t,sb-t", "730", "800", "07:00"),
        (",From South Left,From South Straight,From North Straight", "07:00", "07:30", "07:00"),
        (
            "start_time,s_appr_cars_l,s_appr_cars_t,n_appr_cars_t",
            "2025-03-18T07:00:00-04",
            "2025-03-18T07:30:00-04",
            "07:00",
        ),
    ],
)
def test_headings_and_times_as_vendors_write_them(written, header, first, second, start):
    traffic, _ = counted(written(f'{header}\n{first},1,2,"1,003"\n{second},4,5,6\n'))
    assert (traffic.volumes(), traffic.start) == ({"NBL": 5, "NBT": 7, "SBT": 1009}, start)


def test_counts_on_a_diagonal_site_need_one_pair_of_legs(make, files):
    options = {"counts": files / "counts.csv", "legs": ["NE", "SE", "SW", "NW"], "approach": "SW"}
    with pytest.raises(cosim.InputError, match=r"--match \w\w=\w\w or --match"):
        make(**options)
    _, site = make(**options, match={"NB": "NW"})
    assert site.demand.volumes["main"]["SET"] == 67 + 83 + 71 + 63


@pytest.mark.parametrize(
    ("old", "new", "options", "message"),
    [
        ("", "", {}, "give --site, one of: 1; 2"),
        ("", "", {"site": "1", "period": "7:15-8:15"}, "no complete counts"),
        ("", "", {"site": "1", "period": "morning"}, "not a period"),
        ("", "", {"site": "1", "date": "2025-11-17"}, "runs from 2025-11-16 06:45"),
        (",40,", ",4o,", {"site": "1"}, 'line 5: NBT: "4o" is not a number'),
        (",40,", ",-40,", {"site": "1"}, "negative"),
        ("0715", "0700", {"site": "1"}, "lines 4 and 5 both count"),
        ("0715", "0775", {"site": "1"}, "not a time"),
        ("SBT,", "NBT,", {"site": "1"}, "2 times for NB"),
        ("B", "X", {}, "no turning-movement counts"),
    ],
)
def test_what_is_unclear_is_refused_with_its_cause(written, old, new, options, message):
    with pytest.raises(cosim.InputError, match=message):
        counted(written(WIDE.replace(old, new)), **options)


def test_a_direction_centred_over_its_turns_is_refused_and_not_shifted(written):
    text = ",,Northbound,,,Southbound,\nTime,Left,Thru,Right,Left,Thru,Right\n"
    text += "7:00,1,2,3,4,5,6\n7:30,1,2,3,4,5,6\n"
    with pytest.raises(cosim.InputError, match="line 2: Left: has no direction above it"):
        counted(written(text))


def test_counts_of_another_site_are_refused(make, files):
    with pytest.raises(cosim.InputError, match="movements that the site does not have"):
        make(counts=files / "counts.csv", legs=["SB", "EB", "WB"])


@pytest.mark.parametrize(
    ("header", "row", "vph"),
    [
        ("Time", "7:00-7:15", 40),
        ("Time (start-end)", "7:00 - 7:30 AM", 20),
        ("Interval", "0700-0714", 40),
        ("Start,End", "7:00,7:05", 120),
        ("Time", "7:00", 10),
    ],
)
def test_a_single_row_is_as_long_as_it_says(written, header, row, vph):
    traffic, _ = counted(written(f"{header},NBT,SBT\n{row},10,10\n"))
    assert (traffic.volumes()["NBT"], traffic.start) == (vph, "07:00")


@pytest.mark.parametrize(
    ("text", "travel", "kind"),
    [
        ("From NE", "SW", ""),
        ("NE Left", "NE", ""),
        ("North Main St", "", ""),
        ("NE Halsey St Westbound", "WB", ""),
        ("5 Axle Single", "", "semitrailer"),
        ("3 Axle Single", "", "truck"),
        ("2 Axle Long", "", "car"),
        ("Class 9", "", "semitrailer"),
        ("Lights (Class 1-3)", "", "car"),
        ("Heavy (Class 4-13)", "", "heavy"),
        ("FHWA 5-7", "", "truck"),
        ("Class 5+", "", "heavy"),
        ("Class 10 - 6 Axle Single", "", "semitrailer"),
        ("Class 8 - 3-4 Axles", "", "semitrailer"),
        ("Class 8 - 4 or fewer axles", "", "semitrailer"),
        ("Class 9, 5 Axle Single", "", "semitrailer"),
        ("Class 13 - 7+ Axle", "", "semitrailer"),
        ("Class 5-13 - 3+ axles", "", "heavy"),
        ("Class 3 - 2 Axle 4 Tire", "", "car"),
        ("Class 4 - 2 Axle", "", "bus"),
        ("Class 5 through 13", "", "heavy"),
        ("Class 5, 6, 7, 8, 9", "", "heavy"),
        ("Classes 2 and 3", "", "car"),
        ("Buses & Class 9", "", "heavy"),
        ("Semi 4 axle", "", "semitrailer"),
        ("3+ axles", "", "heavy"),
        ("School Bus (Class 4)", "", "school_bus"),
        ("Trucks & Buses", "", "heavy"),
        ("School St", "", ""),
    ],
)
def test_vendors_words(text, travel, kind):
    found = label(text)
    assert (found.travel, found.kind) == (travel, kind)
    assert travel or not found.point


def test_rows_that_differ_in_an_unknown_column_are_not_added_up(written):
    rows = [f"A,16:00,{way},T,10" for way in ("NB", "SB", "EB")]
    text = "\n".join(["Corner,Time,Direction,Movement,Volume", *rows, "B,16:00,NB,T,90"])
    with pytest.raises(cosim.InputError, match="if Corner is their date, site or class"):
        counted(written(text))


@pytest.mark.parametrize(
    ("sheets", "options", "vph", "said"),
    [
        ({"Cars": 50, "Trucks": 5, "Bank 3": 2}, {}, 57, "its 4 were counted as cars"),
        ({"Cars": 50, "Trucks": 5, "Sheet3": 55}, {}, 55, "is the sum of the others"),
        ({"Unshifted": 50, "Bank 1": 5}, {}, 55, "names no class"),
        (
            {"Elm Cars": 50, "Elm Trucks": 5, "Ash Cars": 9, "Ash Trucks": 1},
            {"site": "Elm"},
            55,
            "",
        ),
        ({"Elm": 50, "Ash": 9}, {"site": "Ash"}, 9, ""),
    ],
)
def test_sheets_are_classes_or_sites(tmp_path, sheets, options, vph, said):
    rows = {name: [["Time", "NBT", "SBT"], ["7:00-8:00", n, n]] for name, n in sheets.items()}
    traffic, notes = counted(workbook(tmp_path / "c.xlsx", rows), **options)
    assert (traffic.volumes()["NBT"], said in notes) == (vph, True)


def test_a_small_workbook_that_asks_for_all_memory_is_refused(tmp_path):
    cell = '<table:table-cell office:value-type="float" office:value="1" '
    cell += 'table:number-columns-repeated="16000"/>'
    row = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'
    write_ods(tmp_path / "c.ods", f'<table:table table:name="a">{row}</table:table>')
    with pytest.raises(cosim.InputError, match=r"not a readable ods|over the limit"):
        counted(tmp_path / "c.ods")


def quarters(path, sheets, title=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, vehicles in sheets.items():
        sheet = book.create_sheet(name)
        sheet.append(list(title))
        sheet.append(["Time", "NBT", "SBT"])
        for time in ("16:00", "16:15", "16:30", "16:45"):
            sheet.append([time, vehicles, vehicles])
    book.save(path)
    return path


def test_only_sheets_of_classes_add_up(tmp_path):
    path, title = tmp_path / "counts.xlsx", ("Site Code:", "1042")
    again = quarters(path, {"15 Min": 20, "Peak Hour": 20}, title)
    assert counted(again)[0].volumes() == {"NBT": 80, "SBT": 80}
    classes = quarters(path, {"Cars": 20, "Motorcycles": 20}, title)
    assert counted(classes)[0].volumes() == {"NBT": 160, "SBT": 160}
    with pytest.raises(cosim.InputError, match="both count NBT"):
        counted(quarters(path, {"Tuesday": 20, "Wednesday": 22}, title))
    with pytest.raises(cosim.InputError, match="give --site"):
        counted(quarters(path, {"Elm at Oak": 20, "Elm at Ash": 50, "Peds": 3}))


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("Time,NBT,SBT\n07:00:00-07:15:00,20,20", "under an hour"),
        ("Start Time,End Time,NBT,SBT\n4:00 PM,4:30,40,40\n4:30 PM,5:00,40,40", ""),
        (
            "Time,NBT,SBT\n16:00-16:30,40,40\n16:30-17:00,40,40\n17:00-18:00,70,70",
            "not of 30 min like the rest",
        ),
    ],
)
def test_each_row_is_as_long_as_it_says(written, rows, warning):
    traffic, notes = counted(written(rows))
    assert traffic.volumes() == {"NBT": 80, "SBT": 80}
    assert warning in notes
