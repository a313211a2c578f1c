"""Scenario keys in an engineer's words, for readers who will never see the file."""

import re

from cosim.core.words import opening

_KEY = re.compile(
    r"\b(?:street|demand|drivers|vehicles|rail|crossings|trains|controllers|pre_signals"
    r"|queue_cutters|exit_gates|worksheet|simulation)(?:\.(?!csv\b)[\w-]+)+"
)
_TABLES = {
    r"controllers\.[^.]+\.phases\.([^.]+)": "Phase {}",
    r"controllers\.[^.]+\.preempt": "Preemption",
    r"controllers\.[^.]+": "Signal",
    r"street\.intersections\.[^.]+\.approaches\.([^.]+)": "{} approach",
    r"street\.intersections\.[^.]+\.slips\.([^.]+)": "{} slip road",
    r"street\.links\.[^.]+": "Link",
    r"street\.crossings\.[^.]+": "Crossing",
    r"crossings\.[^.]+": "Railroad",
    r"demand\.volumes\.[^.]+": "Volume",
    r"demand\.mix": "Vehicle mix",
    r"trains\.services\.([^.]+)": "Trains ({})",
    r"pre_signals\.[^.]+": "Pre-signal",
    r"queue_cutters\.[^.]+": "Queue cutter",
}
_SETTINGS = {
    "storage": "clear storage distance",
    "advance_time": "advance preemption time",
    "track_green": "track clearance green",
    "track_phases": "track clearance phases",
    "stop_on_tracks_share": "share who stop on the tracks",
    "late_entry_share": "share who race the gates",
    "block_intersection_share": "share who block the intersection",
    "pre_signal_violation_share": "share who run a pre-signal",
    "hold_gates_on_advance_call": "gates held for a second train",
    "mix": "vehicle mix",
    "delay": "preempt delay",
    "design_speed": "design speed of trains",
    "advance_stretch": "allowance for a slowing train",
    "flasher_reaction": "reaction to the flashers",
}
_SUBJECTS = {
    r"drivers\.stop_on_tracks_share": "drivers who stop on the tracks",
    r"drivers\..+": "driver behaviour",
    r"vehicles\.([^.]+)\.length": "{} length",
    r"rail\.operators\..+": "manual gate control",
    r"pre_signals\..+": "pre-signal timing",
    r"queue_cutters\..+": "queue cutter timing",
    r".+\.preempt\.(?:walk|min_green)": "entry into preemption",
    r".+\.error": "train forecasts",
    r"demand\.volumes\.[^.]+\.(.+)": "{} volume",
}
_SHORT_FORMS = {"ped": "pedestrian", "min": "minimum", "max": "maximum"}


def setting_in_words(name: str) -> str:
    """The last part of a key."""
    return _SETTINGS.get(name) or " ".join(_SHORT_FORMS.get(w, w) for w in name.split("_"))


def table_in_words(table: str) -> str:
    """All of a key but its last part."""
    for pattern, words in _TABLES.items():
        if match := re.fullmatch(pattern, table):
            return words.format(*match.groups())
    words = " ".join(map(setting_in_words, table.split(".")))
    return opening(words)


def key_in_words(key: str) -> str:
    table, _, name = key.rpartition(".")
    return f"{table_in_words(table)}: {setting_in_words(name)}"


def subject_of(key: str) -> str:
    """What a key concerns, in the fewest words that stand alone. Some keys share a subject."""
    for pattern, words in _SUBJECTS.items():
        if match := re.fullmatch(pattern, key):
            return words.format(*match.groups())
    return setting_in_words(key.rpartition(".")[2])


def value_in_words(key: str, written: str) -> str:
    """A value as the file has it, without the file's punctuation."""
    if key.endswith(("_share", ".grade")) and re.fullmatch(r"[\d.]+", written):
        return f"{100 * float(written):g}%"
    plain = re.sub(r'["{}\[\]]', "", written).replace(" = ", " ").replace("_", " ").strip()
    return {"true": "yes", "false": "no", "": "none"}.get(plain, plain)


def without_keys(text: str) -> str:
    return _KEY.sub(lambda key: f"“{key_in_words(key[0])}”", text)
