from datetime import datetime, timedelta

import pytest

import cosim
from cosim.api.field_logs import fieldlog
from helpers import ONE_LANE, SMALL, read_csv, trains_file

START = datetime(2025, 3, 18, 16, 21, 21, 100_000)
EVENTS = [
    (-5, 82, 5),
    *((0, 102, 6), (20.5, 105, 5), (20.5, 102, 5), (26.1, 106, 5), (41.1, 107, 5)),
    *((156.7, 104, 5), (156.9, 111, 6), (156.9, 104, 6)),
    *((1800, 102, 2), (1806, 105, 2), (1811, 107, 2), (1830, 104, 2), (1836, 111, 2)),
]
EXPECTED = [
    ("2025-03-18 16:21:21.100", 5.6, 15.0, 156.9),
    ("2025-03-18 16:51:21.100", 5.0, None, 36.0),
]


def log(header, line, events=EVENTS):
    moments = ((START + timedelta(seconds=after_s), *rest) for after_s, *rest in events)
    rows = (
        line.format(t=t, unix=(t - datetime(1970, 1, 1)).total_seconds(), code=c, n=n)
        for t, c, n in moments
    )
    return "\n".join([header, *rows])


def figures(results):
    return [tuple(row.values())[:4] for row in results.table("preemptions")]


USUAL = log("TimeStamp,DeviceId,EventId,Parameter", "{t},7,{code},{n}")


@pytest.mark.parametrize(
    "text",
    [
        USUAL,
        log("TimeStamp,DeviceId,EventId,Parameter", "{t},7,{code},{n}", EVENTS[::-1]),
        log(
            "locationId,Timestamp,EventCode,EventParameter",
            "7,{t:%m/%d/%Y %I:%M:%S.%f %p},{code},{n}",
        ),
        log("Signal 7\nDate;Time;Event Type;Param", "{t:%d.%m.%Y};{t:%H:%M:%S,%f};{code};{n}"),
        log(
            "SignalID,EventId,Timestamp,EventCode,EventParam",
            "7,1,{t:%Y-%m-%dT%H:%M:%S.%f}-06:00,{code},{n}",
        ),
        log("time\tcode\tparameter", "{unix:.1f}\t{code}\t{n}"),
        log("", "{t:%d-%b-%Y %H:%M:%S.%f},{code},{n}"),
        log("", "7,{t},{code},{n}"),
        log("", "{t},{code},{n},7"),
    ],
    ids=range(9),
)
def test_every_form_of_a_log_gives_the_same_preemptions(written, text):
    assert figures(fieldlog(written(text))) == EXPECTED


def test_parquet_does_too(written, tmp_path):
    pytest.importorskip("pyarrow")
    import pandas as pd

    pd.read_csv(written(USUAL), parse_dates=["TimeStamp"]).to_parquet(tmp_path / "log.parquet")
    assert figures(fieldlog(tmp_path / "log.parquet")) == EXPECTED


def test_an_unclear_date_is_told_and_can_be_settled(written):
    path = written(USUAL.replace("2025-03-18", "03/04/2025"))
    assert "read as 4 March 2025" in fieldlog(path).summary["warnings"][0]
    settled = fieldlog(path, day_first=True)
    assert (figures(settled)[0][0][:10], settled.summary["warnings"]) == ("2025-04-03", [])


def test_a_second_train_and_a_cut_log(written):
    events = [(-30, 104, 1), (0, 102, 1), (0, 105, 1), (4, 106, 1), (14, 107, 1), (40, 104, 1)]
    events += [(40, 102, 1), (60, 104, 1), (62, 102, 1), (62, 105, 1), (69, 106, 1)]
    found = fieldlog(written(log("Time,Code,Param", "{t},{code},{n}", events)))
    assert [row[1:] for row in figures(found)] == [(4, 10, 60), (7, None, None)]
    assert len(found.summary["warnings"]) == 2


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a,b\n1,2\n", {}, "not a high-resolution log"),
        (log("Time,Device,Event", "{t},7,{code}"), {}, "not a high-resolution log"),
        (log("Time,Code,Param", "{t:%M:%S.%f},{code},{n}"), {}, "line 3: time"),
        (log("Time,Code,Param", "{t:%m/%d/%Y %H:%M},{code},{n}"), {}, "lost their seconds"),
        (USUAL, {"device": 8}, "use one of 7"),
    ],
    ids=range(5),
)
def test_a_bad_log_names_the_cause(written, text, options, message):
    with pytest.raises(cosim.InputError, match=message):
        fieldlog(written(text), **options)


def test_the_calls_are_replayed_beside_the_field_and_read_back_from_the_models_log(
    make, files, tmp_path
):
    made, site = make(utdf=files / "synchro.csv", approach="SB", storage="100 ft")
    field = fieldlog(files / "events.csv", out=tmp_path / "field")
    settings = {
        "controllers.main.preempt.replay": str(field.folder / "preemptions.csv"),
        "controllers.main.preempt.delay": "2 s",
        "demand.scale": 0.2,
    }
    run = cosim.run(
        made["scenario"], settings=settings, duration_s=800, out=tmp_path / "run", plots=False
    )
    rows = run.table("replay")
    assert [row["field_transfer_s"] for row in rows] == [8.4, 19.6]
    green_s = site.controllers["main"].preempt.track_green_ms / 1000
    assert {(row["model_delay_s"], row["model_track_clearance_s"]) for row in rows} == {
        (2, green_s)
    }
    # 16:07:41.3 is 61.3 s into a 100 s cycle that began at midnight.
    assert rows[0]["call_at_s"] % 100 == pytest.approx(61.3)
    for row, train in zip(rows, run.table("trains"), strict=True):
        # The scenario's own 25 s of warning, and then as long a train as holds the logged call.
        assert train["arrival_s"] - row["call_at_s"] == pytest.approx(25, abs=0.01)
        assert train["gates_down_before_s"] == pytest.approx(11, abs=0.01)
        assert row["clearance_margin_s"] == train["clearance_margin_s"]
    assert "ends before 1 of the 3" in " ".join(run.summary["warnings"])
    again = fieldlog(tmp_path / "run" / "hires.csv").table("preemptions")
    transfers_s = [
        float(row["model_transfer_s"]) for row in read_csv(tmp_path / "run" / "replay.csv")
    ]
    assert [row["transfer_s"] for row in again] == pytest.approx(transfers_s, abs=0.11)


def test_a_replayed_call_can_trap_and_one_too_short_for_a_train_is_named(written):
    """The first comes 58 s into a 75 s red, with the queue over the tracks."""
    events = [("02:58", 102), ("02:58", 105), ("04:08", 104), ("20:00", 102), ("20:05", 104)]
    rows = [f"2025-03-18 00:{time}.0,1,{code},1" for time, code in events]
    log = written("\n".join(["TimeStamp,DeviceId,EventId,Parameter", *rows]))
    settings = {"controllers.corner.preempt.delay": "22 s", "simulation.warmup": "2 min"}
    found = fieldlog(log, scenario=ONE_LANE, strategy="simultaneous", settings=settings).summary
    first, second = found["replay"]
    assert first["trapped"] > 0 > first["clearance_margin_s"]
    assert (second["train"], second["trapped"]) == (None, None)
    assert "1 of 2 replayed calls are shorter than any train's" in " ".join(found["warnings"])


WHOLE = {102: 0, 105: 0, 106: 6, 103: 12, 107: 21, 104: 120, 111: 120}


def log_of(*trains):
    """Ten minutes apart, each without the records named."""
    events = [
        (600 * number + at_s, code, 1)
        for number, lost in enumerate(trains)
        for code, at_s in WHOLE.items()
        if code not in lost
    ]
    return log("Timestamp,EventCode,EventParam", "{t},{code},{n}", events)


@pytest.mark.parametrize(
    ("trains", "times_s"),
    [
        ([(), (107,)], [(6, 15), (6, None)]),
        ([(), (106,)], [(6, 15), (None, None)]),
        ([(), (105,)], [(6, 15), (None, 15)]),
        ([(107, 104, 111), (102,)], [(6, None), (6, 15)]),
    ],
)
def test_no_record_stands_in_for_one_that_is_lost(written, trains, times_s):
    results = fieldlog(written(log_of(*trains)))
    assert [row[1:3] for row in figures(results)] == times_s
    assert "lost" in " ".join(results.summary["warnings"])


def test_a_replay_takes_the_place_of_a_trains_file_and_is_checked_against_the_gates(
    written, tmp_path
):
    fieldlog(written(log_of(())), out=tmp_path / "log")
    settings = {
        "controllers.corner.preempt.replay": str(tmp_path / "log" / "preemptions.csv"),
        "trains.file": str(trains_file(tmp_path, "9000,single,east,60,300,")),
        "crossings.main.advance_time": "20 s",
    }
    run = cosim.run(SMALL, settings=settings, duration_s=300).summary
    assert run["trains"] == 1
    assert "12 s after the call, and in the scenario they take 34 s" in " ".join(run["warnings"])
