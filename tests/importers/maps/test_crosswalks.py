"""Signalised crosswalks on the street between the tracks, 110 m north, and a junction."""

import pytest

SIGNAL = {"highway": "traffic_signals"}
CROSSWALK = {"highway": "crossing", "crossing": "traffic_signals"}
PELICAN = SIGNAL | {"traffic_signals": "pedestrian_crossing"}


def town(junction, crosswalks):
    """`crosswalks` has the tags of each, by its metres north."""

    def tagged(tags):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())

    def node(name, north_m, east_m, tags):
        place = f'lat="{40 + north_m / 111_034:.7f}" lon="{-90 + east_m / 85_394:.7f}"'
        return f'<node id="{name}" {place}>{tagged(tags)}</node>'

    def way(number, nodes, **tags):
        references = "".join(f'<nd ref="{each}"/>' for each in nodes)
        return f'<way id="{number}">{references}{tagged(tags)}</way>'

    along = {700: {}, 110: {"railway": "level_crossing"}, 0: junction, -600: {}} | crosswalks
    nodes = [node(1000 + north_m, north_m, 0, tags) for north_m, tags in along.items()]
    ends = enumerate([(0, -600), (0, 600), (110, -600), (110, 600)], 1)
    nodes += [node(name, *at, {}) for name, at in ends]
    ways = [
        way(1, [1, 1000, 2], highway="primary", name="Long", lanes=2),
        way(2, [1000 + m for m in sorted(along)], highway="secondary", name="Mill", lanes=2),
        way(3, [3, 1110, 4], railway="rail"),
    ]
    return f'<osm version="0.6">{"".join(nodes + ways)}</osm>'


@pytest.mark.parametrize(
    ("junction", "crosswalks", "warning"),
    [
        (SIGNAL, {42: CROSSWALK}, "crosswalk in the storage is not modelled"),
        (SIGNAL, {70: PELICAN}, "crosswalk in the storage is not modelled"),
        (SIGNAL, {30: CROSSWALK}, "the stop line was put at a signalised crosswalk"),
        ({}, {10: CROSSWALK, -10: CROSSWALK}, "a plain road with no preemption"),
    ],
)
def test_none_is_dropped_or_taken_for_more_in_silence(
    make, tmp_path, junction, crosswalks, warning
):
    (tmp_path / "town.osm").write_text(town(junction, crosswalks))
    made, _ = make(source=tmp_path / "town.osm", crossing="1110")
    assert warning in " ".join(made["warnings"])
    if junction:
        assert "street.crossings.tracks.storage" in [each["key"] for each in made["assumed"]]
