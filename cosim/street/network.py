"""Building a site's SUMO network."""

import re
from pathlib import Path

from cosim.errors import RunError
from cosim.scenario.model import Site
from cosim.scenario.units import feet
from cosim.street.layout import Layout
from cosim.street.programs import run_program
from cosim.street.survey import Survey
from cosim.street.xml_files import write_xml

NETWORK_FILE = "site.net.xml"
STORAGE_TOLERANCE_M = 0.1


def build_network(site: Site, folder: Path) -> Survey:
    """Write the network into `folder`, and measure what was built."""
    layout = Layout(site)
    parts = {"node": layout.nodes, "edge": layout.edges, "connection": layout.connections}
    arguments = ["--output-file", NETWORK_FILE, "--precision", "3", "--xml-validation", "never"]
    arguments += ["--no-turnarounds", "--offset.disable-normalization"]
    for kind, elements in parts.items():
        write_xml(folder / f"{kind}s.xml", f"{kind}s", elements)
        arguments += [f"--{kind}-files", f"{kind}s.xml"]
    run_program("netconvert", arguments, folder)
    _drop_time_stamp(folder / NETWORK_FILE)
    survey = Survey(folder / NETWORK_FILE, layout.blueprint)
    _check_storage(site, survey)
    return survey


def _drop_time_stamp(path: Path) -> None:
    text = path.read_text(encoding="utf-8")
    path.write_text(
        re.sub(r"<!--.*?-->\s*", "", text, count=1, flags=re.DOTALL), "utf-8", newline="\n"
    )


def _check_storage(site: Site, survey: Survey) -> None:
    for name, layout in site.street.crossings.items():
        built_m = survey.storage_m(name)
        if layout.storage_m and built_m and abs(built_m - layout.storage_m) > STORAGE_TOLERANCE_M:
            raise RunError(
                f"netconvert built {feet(built_m)} of storage at {name}, "
                f"not the {feet(layout.storage_m)} asked for; the layout is beyond the model"
            )
