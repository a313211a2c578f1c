"""An invented GTFS feed. Its line runs north along the meridian, with a station every 4 km."""

KM = 1 / 111.195
"""In degrees of latitude."""
STATIONS = {"A": (0, 0), "B": (4, 0), "C": (8, 0), "D": (12, 0), "X": (6, 3)}
ON_THE_LINE = {"at": (6 * KM, 0), "date": "2026-01-14"}
TRIPS = {
    "local": ("week", "north", "A 07:00 B 07:05 C 07:10 D 07:15"),
    "express": ("week", "south", "D 08:00 A 08:08"),
    "short": ("week", "north", "A 09:00 B 09:05"),
    "branch": ("week", "branch", "B 10:00 X 10:05 C 10:10"),
    "owl": ("week", "north", "B 24:58 C 25:03"),
    "sunday": ("sunday", "north", "A 12:00 D 12:10"),
}
SHAPES = {"north": "ABCD", "south": "DCBA", "branch": "BXC"}


def tables(trips=TRIPS):
    def place(name):
        return ",".join(f"{km * KM:.6f}" for km in STATIONS[name])

    def calls(trip, written):
        words = written.split()
        for number, (stop, time) in enumerate(zip(words[::2], words[1::2], strict=True), 1):
            time = "" if time == "-" else f"{time}:00"
            yield f"{trip},{time},{time},{stop},{number}"

    days = "monday,tuesday,wednesday,thursday,friday,saturday,sunday"
    return {
        "routes": ["route_id,route_long_name,route_type", "r,Río Line,2", "b,Bus,3"],
        "stops": [
            "stop_id,stop_name,stop_lat,stop_lon",
            *(f"{n},{n},{place(n)}" for n in STATIONS),
        ],
        "calendar": [
            f"service_id,{days},start_date,end_date",
            "week,1,1,1,1,1,0,0,20260101,20260630",
            "sunday,0,0,0,0,0,0,1,20260101,20260630",
        ],
        "calendar_dates": [
            "service_id,date,exception_type",
            "week,20260119,2",
            "sunday,20260119,1",
        ],
        "trips": [
            "route_id,service_id,trip_id,shape_id",
            *(f"r,{service},{trip},{shape}" for trip, (service, shape, _) in trips.items()),
            "b,week,bus,north",
        ],
        "stop_times": [
            "trip_id,arrival_time,departure_time,stop_id,stop_sequence",
            *(row for trip, (*_, written) in trips.items() for row in calls(trip, written)),
            *calls("bus", "A 06:00 D 06:30"),
        ],
        "shapes": [
            "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence",
            *(f"{s},{place(n)},{i}" for s, names in SHAPES.items() for i, n in enumerate(names)),
        ],
    }


def write_feed(folder, trips=TRIPS, **changed):
    """A table that is changed to None is left out."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in (tables(trips) | changed).items():
        if rows is not None:
            (folder / f"{name}.txt").write_text("\n".join(rows) + "\n", encoding="utf-8")
    return folder
