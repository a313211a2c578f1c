"""Building a site's SUMO network."""

import hashlib
import re
from collections.abc import Mapping
from pathlib import Path

from cosim.core.errors import RunError
from cosim.core.geometry import ahead_m
from cosim.core.key_problems import KeyProblem
from cosim.core.units import feet
from cosim.files.text import MAX_MAP_BYTES, unpacked, xml_root
from cosim.model.site import Site
from cosim.model.street_map import NETWORK_KEY, StreetMap
from cosim.street.build.layout import Layout
from cosim.street.build.right_of_way import RightOfWay
from cosim.street.build.survey import Survey
from cosim.street.programs import KEEP_AS_LOADED, run_program
from cosim.street.xml_files import write_xml

NETWORK_FILE = "site.net.xml"
STORAGE_TOLERANCE_M = 0.1
BENDING_STORAGE_TOLERANCE_M = 1.0
_ZONE_SLACK_M = 0.3
_AROUND_FILE = "around.net.xml"
_MAX_KEPT_BYTES = 16 * 2**20

_kept: dict[bytes, bytes] = {}
"""What netconvert has built for this process, by a digest of all that it was given. Starting it
takes longer than a short run, and a study's runs mostly share one network."""


def build_network(site: Site, folder: Path, attachments: Mapping[str, bytes] = {}) -> Survey:
    """Write the network into `folder`, and measure what was built."""
    layout = Layout(site)
    survey = _convert(site, layout, folder, attachments)
    right_of_way = RightOfWay(site, survey, folder / NETWORK_FILE)
    if blind := right_of_way.blind_waits():
        for path in blind:
            layout.plain.wait_at_stop_line(path.from_lane, path.to_lane)
        survey = _convert(site, layout, folder, attachments)
        right_of_way = RightOfWay(site, survey, folder / NETWORK_FILE)
    right_of_way.write()
    _check_storage(site, survey)
    if site.street.map:
        _check_gates(site, survey)
    return survey


def _convert(site: Site, layout: Layout, folder: Path, attachments: Mapping[str, bytes]) -> Survey:
    plain = layout.plain
    parts = {"node": plain.nodes, "edge": plain.edges, "connection": plain.connections}
    arguments = ["--output-file", NETWORK_FILE, "--precision", "3", "--xml-validation", "never"]
    arguments += ["--no-turnarounds", "--offset.disable-normalization"]
    inputs = []
    for kind, elements in parts.items():
        write_xml(folder / f"{kind}s.xml", f"{kind}s", elements)
        inputs.append(folder / f"{kind}s.xml")
        arguments += [f"--{kind}-files", f"{kind}s.xml"]
    if site.street.map:
        (folder / _AROUND_FILE).write_bytes(_surroundings(site.street.map, attachments))
        inputs.append(folder / _AROUND_FILE)
        arguments += ["--sumo-net-file", _AROUND_FILE, *KEEP_AS_LOADED]
    path, key = folder / NETWORK_FILE, _digest(arguments, inputs)
    if network := _kept.get(key):
        path.write_bytes(network)
        return Survey(path, layout.blueprint)
    _run_netconvert(site, arguments, folder)
    survey = Survey(path, layout.blueprint)
    # Only once it has been read: on a full disk, netconvert may leave half a file and say nothing.
    _keep(key, path.read_bytes())
    return survey


def _digest(arguments: list[str], inputs: list[Path]) -> bytes:
    digest = hashlib.sha256(repr(arguments).encode())
    for path in inputs:
        digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.digest()


def _keep(key: bytes, network: bytes) -> None:
    _kept[key] = network
    # Of a copy, since another thread may be adding to it.
    if sum(map(len, _kept.copy().values())) > _MAX_KEPT_BYTES:
        _kept.clear()


def _run_netconvert(site: Site, arguments: list[str], folder: Path) -> None:
    try:
        run_program("netconvert", arguments, folder)
    except RunError as error:
        if site.street.map and "Error:" in str(error):
            raise KeyProblem(
                "street.map", f"does not fit its network; import the site again\n{error}"
            ) from None
        raise
    drop_time_stamp(folder / NETWORK_FILE)


def _surroundings(around: StreetMap, attachments: Mapping[str, bytes]) -> bytes:
    data = unpacked(around.network, attachments[NETWORK_KEY], MAX_MAP_BYTES)
    if xml_root(around.network, data) != "net":
        raise KeyProblem(NETWORK_KEY, "is not a SUMO network; import the site again")
    return data


def _check_gates(site: Site, survey: Survey) -> None:
    """On a map nothing is square, so make sure that every lane is stopped short of the zone."""
    for name, plan in site.network.crossings.items():
        half_m = site.street.crossings[name].half_zone_m(len(site.rail.tracks))
        across_deg = plan.railroad_heading_deg + 90
        lane_ends = [ends for gate in survey.blueprint.gates for ends in survey.gate_ends(gate)]
        for stop, clear in lane_ends:
            stop_m = ahead_m(plan.centre, across_deg, stop)
            clear_m = ahead_m(plan.centre, across_deg, clear)
            same_side = stop_m * clear_m > 0
            if same_side or abs(stop_m) < half_m or abs(clear_m) + _ZONE_SLACK_M < half_m:
                raise KeyProblem(
                    f"street.crossings.{name}",
                    "the street bends too sharply at the tracks for its gates to be placed; "
                    "describe the site by its dimensions instead",
                )


def drop_time_stamp(path: Path) -> None:
    text = path.read_text(encoding="utf-8")
    path.write_text(
        re.sub(r"<!--.*?-->\s*", "", text, count=1, flags=re.DOTALL), "utf-8", newline="\n"
    )


def _check_storage(site: Site, survey: Survey) -> None:
    for approach in site.network.approaches.values():
        built_m, wanted_m = survey.storage_m(approach), approach.storage_m
        bends = site.street.map or approach.passes or approach.is_slip
        tolerance_m = BENDING_STORAGE_TOLERANCE_M if bends else STORAGE_TOLERANCE_M
        if wanted_m and built_m and abs(built_m - wanted_m) > tolerance_m:
            raise RunError(
                f"netconvert built {feet(built_m)} of storage at {approach.name}, "
                f"not the {feet(wanted_m)} asked for; the layout is beyond the model"
            )
