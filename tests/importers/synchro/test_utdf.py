import pytest

import cosim
from cosim.importers.synchro.unread import DOES_NOT_MATTER
from helpers import ROOT

FOOT = 0.3048
TRACKS = {"approach": "SB", "storage": "100 ft"}
SKEWED = """[Lanes],,,,,,,,
Lane Group Data,,,,,,,,
RECORDNAME,INTID,NBU,NBL,NBT,SBT,SBR2,EBL2,EBR
Up Node,7,1,1,1,2,2,3,3
Dest Node,7,1,3,2,1,3,2,1
Lanes,7,0,1,2,2,0,1,0
Shared,7,,1,0,2,,2,
Width,7,3.5,3.5,3.5,3.5,3.5,3.3,3.3
Storage,7,,45,,,,,
Speed,7,,,50,50,,30,
Phase1,7,,,2,6,,4,
PermPhase1,7,,2,,,,,
Volume,7,10,90,400,*380,60,70,50
Growth,7,100,100,150,100,100,100,100
[Timeplans],,,,,,,,
RECORDNAME,INTID,DATA,,,,,,
Control Type,7,0,,,,,,
Cycle Length,7,60,,,,,,
Referenced To,7,1,,,,,,
Reference Phase,7,206,,,,,,
Offset,7,10,,,,,,
[Phases],,,,,,,,
RECORDNAME,INTID,D1,D2,D3,D4,D5,D6,
MaxGreen,7,0,30,0,20,0,25,
Yellow,7,4,4,4,4,4,4,
AllRed,7,0,1,0,1,0,1,
"""


def test_lanes_volumes_and_timing_are_those_of_the_file(make, files):
    made, site = make(utdf=files / "synchro.csv", **TRACKS)
    legs, signal = site.street.intersections["main"].approaches, site.controllers["main"]
    assert (legs["EB"].lanes, legs["SB"].lanes) == (("L", "T", "TR"), ("L", "TR"))
    assert (legs["SB"].left_bay_m, legs["SB"].street) == (pytest.approx(220 * FOOT), "Mill St")
    assert legs["SB"].heading_deg == pytest.approx(186.3)  # from node 52 at (200, 1800)
    assert made["volume_vph"] == 1805
    assert sum(dict(site.demand.mix_of("main", "SBT")).values()) == pytest.approx(0.06)
    assert (signal.rings, signal.coordinated) == (("1 2 | 4", "5 6 | 7 8"), ("2", "6"))
    # Phases 2 and 6 turn green at 30 s, after the 15 s of 1 and 5.
    assert (signal.cycle_ms, signal.offset_ms) == (100_000, 15_000)
    fourth = signal.phases["4"]
    assert (fourth.movements, fourth.permitted) == (("SBT", "SBR"), ("SBL",))
    assert (fourth.walk_ms, fourth.ped_clearance_ms, fourth.pedestrians_vph) == (7000, 21_000, 10)
    assert set(signal.right_on_red) == {"NBR", "EBR", "WBR"}
    assert made["warnings"] == []


def test_a_bare_metric_file_with_odd_turns_is_read_and_each_guess_is_told(make, written):
    made, site = make(utdf=written(SKEWED), approach="EB", storage="30 m")
    legs, signal = site.street.intersections["main"].approaches, site.controllers["main"]
    assert [legs[name].lanes for name in ("NB", "SB", "EB")] == [
        ("L", "T", "T"),
        ("T", "TR"),
        ("LR",),
    ]
    assert (legs["NB"].left_bay_m, legs["NB"].speed_mps) == (45, pytest.approx(50 / 3.6))
    assert site.demand.volumes["main"] == {
        "NBL": 100, "NBT": 600, "SBT": 380, "SBR": 60, "EBL": 70, "EBR": 50,
    }  # fmt: skip
    assert {phase.recall for phase in signal.phases.values()} == {"max"}
    assert (signal.phases["6"].max_green_ms, signal.offset_ms) == (30_000, 40_000)
    said = " ".join(made["warnings"])
    assert all(part in said for part in ("metres", "NBU is NBL", "phase 6 from 25 s to 30 s"))


def test_a_green_across_another_gives_way(make, written):
    text = SKEWED.replace("Phase1,7,,,2", "Phase1,7,,2,2").replace(
        "PermPhase1,7,,2", "PermPhase1,7,,"
    )
    made, site = make(utdf=written(text), **TRACKS)
    assert site.controllers["main"].phases["2"].permitted == ("NBL",)
    assert any("NBL in phase 2" in warning for warning in made["warnings"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("90,400", "90,lots", 'line 13: Volume NBT: "lots" is not a number'),
        ("90,400", "90,-400", "negative"),
        ("Phase1,7,,,2,6,,4", "Phase1,7,,,2,6,,", "no phase serves EBL"),
        ("Lanes,7,", "Lines,7,", r"no \[Lanes\] section"),
        ("Shared,7", "Lanes,8,1,1,1\nMaxGreen,8\nShared,7,1,1,1,1,1,1,1,1\nShared,7", "more cells"),
    ],
)
def test_a_bad_file_is_refused_by_line_or_movement(make, written, old, new, message):
    with pytest.raises(cosim.InputError, match=message):
        make(utdf=written(SKEWED.replace(old, new)), **TRACKS)


def test_an_unknown_intersection_lists_the_known(make, files):
    with pytest.raises(cosim.InputError, match="one of: 5 Mill St & Prairie Ave"):
        make(utdf=files / "synchro.csv", intid=6, **TRACKS)


def with_records(*records, text=SKEWED):
    lanes = [record for record in records if not record.startswith("[")]
    phases = [record[1:] for record in records if record.startswith("[")]
    return text.replace("[Timeplans]", "\n".join([*lanes, "[Timeplans]"])) + "\n".join(phases)


ACTUATED = SKEWED.replace("Control Type,7,0", "Control Type,7,1")


def test_detectors_call_the_phases_that_they_are_wired_to(make, written):
    records = (
        "numDetects,7,,1,1,1,,1,",
        "DetectSize1,7,,6,6,6,,12,",
        "DetectType1,7,,3,2,1,,3,",
        "DetectDelay1,7,,,,,,8,",
        "DetectExtend1,7,,,1.5,,,,",
        "DetectPhase1,7,,4,2,6,,4,",
    )
    made, site = make(utdf=written(with_records(*records, text=ACTUATED)), **TRACKS)
    loops = {name: phase.detectors for name, phase in site.controllers["main"].phases.items()}
    assert {(d.movements, d.delay_ms) for d in loops["4"]} == {(("NBL",), 0), ((), 8000)}
    assert [(d.calls, d.extends, d.carry_over_ms) for d in loops["2"]] == [
        (False, True, 1500),
        (True, False, 0),
    ]
    assert [(d.calls, d.extends) for d in loops["6"]] == [(True, False)]
    assert "no detector calls phase 2" in " ".join(made["warnings"])


def test_a_phase_that_rests_in_walk_is_found_in_it(make, written):
    records = ("[Recall,7,,4,,,,", "[Walk,7,,7,,,,", "[DontWalk,7,,12,,,,")
    _, site = make(utdf=written(with_records(*records, text=ACTUATED)), **TRACKS)
    phase = site.controllers["main"].phases["2"]
    assert (phase.walk_ms, phase.ped_recall) == (30_000 - 12_000, True)


@pytest.mark.parametrize(
    ("record", "said"),
    [
        ("BusStops,7,0,0,12,0,0,0,0", "BusStops (NBT)"),
        ("Brand New,7,,,,1,,,", "Brand New (SBT)"),
        ("IdealFlow,7,1900,1900,1500,1900,,,", "IdealFlow (NBT)"),
        ("BusStops,7,0,0,0,0,0,0,0", None),
        ("SatFlow,7,0,1770,3539,0,0,0,0", None),
    ],
)
def test_a_record_that_is_not_used_is_named_unless_it_does_not_matter(make, written, record, said):
    made, _ = make(utdf=written(with_records(record)), **TRACKS)
    unread = [each.partition("not modelled: ")[2] for each in made["warnings"] if "records" in each]
    assert unread == ([said] if said else [])


def test_the_manual_lists_the_records_that_do_not_matter():
    manual = (ROOT / "docs" / "importing.md").read_text("utf-8")
    assert [names for names in DOES_NOT_MATTER.values() if names not in manual] == []


def test_a_missing_red_is_not_taken_for_none(make, written):
    made, site = make(utdf=written(ACTUATED.replace("AllRed,7,0,1,0,1,0,1,", "")), **TRACKS)
    assert {phase.red_ms for phase in site.controllers["main"].phases.values()} == {2000}
    assert "gives no AllRed for phases 2, 4, 6" in " ".join(made["warnings"])
    with pytest.raises(cosim.InputError, match="Yellow: is given twice"):
        make(utdf=written(SKEWED + "Yellow,7,3,3,3,3,3,3"), **TRACKS)


def test_a_pocket_between_full_lanes_does_not_shorten_one_of_them(make, written):
    text = (
        "[Lanes]\nRECORDNAME,INTID,NBT,SBL,SBT,SBR,EBT,WBT\nLanes,1,1,1,2,1,2,2\n"
        "Storage,1,0,0,140,0,0,0\nStLanes,1,0,0,1,0,0,0\nVolume,1,300,200,310,80,600,550\n"
    )
    made, site = make(utdf=written(text), approach="SB", storage="120 ft")
    assert site.street.intersections["main"].approaches["SB"].bays_m == [None] * 4
    assert "SBT has Storage inside a full-length lane" in " ".join(made["warnings"])
