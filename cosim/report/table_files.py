"""A result table from its CSV file, whether as cosim wrote it or as someone saved it again."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, get_args

import pandas as pd

from cosim.core.errors import InputError
from cosim.files.named_columns import read_columns
from cosim.results.table import as_written

Columns = Mapping[str, Any]
"""The declared type of each."""

NEEDED = {
    "trains": "crossing train direction arrival_s warning_s gates_down_before_s cleared_s "
    "trapped clearance_margin_s never_cleared trapped_vehicles transfer_s",
    "risk": "weight clearance_margin_s",
    "movements": "movement demand_vph served_vph mean_delay_s p95_queue_m geh",
    "violations": "time_s rule train detail",
    "events": "time_s kind name state place",
    "sweep": "seed cycle_second trapped clearance_margin_s never_cleared warning_s green_at_call",
    "worksheet": "strategy crossing quantity value unit rule provided simulated_trains "
    "simulated_min simulated_median simulated_max",
    "assumptions": "key value basis note",
    "driving": "group parameter used calibrated",
    "trajectories": "time_s vehicle movement length_m width_m x_m y_m heading_deg speed_mps",
    "train_positions": "time_s train points",
    "signal_heads": "time_s name state",
    "plan": "kind name width_m points",
}
"""The columns that drawing cannot do without. Older folders lack any that came later."""


def as_cosim_wrote_it(path: Path, columns: Columns) -> pd.DataFrame:
    text = [name for name, kind in columns.items() if _is_text(kind)]
    try:
        table = pd.read_csv(
            path, dtype=dict.fromkeys(text, str), keep_default_na=False, na_values=[""]
        ).rename(columns=as_written)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({error}); run the command again") from None
    for column in table.columns.intersection(text):
        table[column] = table[column].fillna("").map(as_written)
    return table


def as_saved_again(path: Path, columns: Columns, needed: Collection[str]) -> pd.DataFrame:
    is_number = {name: not _is_text(kind) for name, kind in columns.items()}
    filled = {name for name in needed if columns.get(name) in (int, float, bool)}
    filled |= {"strategy", "crossing"} & set(needed)
    cells = read_columns(path, is_number, needed, filled)
    table = pd.DataFrame({name: _typed(own, columns[name]) for name, own in cells.items()})
    if "trapped_vehicles" in table:
        # A program that takes a lone id for a number may give it decimals.
        table["trapped_vehicles"] = table["trapped_vehicles"].str.replace(
            r"[.,]0+$", "", regex=True
        )
    return table


def _is_text(kind: Any) -> bool:
    return not {int, float, bool} & {kind, *get_args(kind)}


def _typed(cells: list[Any], kind: Any) -> "pd.Series[Any]":
    if _is_text(kind):
        return pd.Series(cells, dtype=object)
    numbers = pd.Series(cells, dtype=float)
    whole = float not in (kind, *get_args(kind)) and (numbers % 1 == 0).all()
    return numbers.astype(int) if whole else numbers
