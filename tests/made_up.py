"""Rows of the tables, with figures that follow a known law."""

from ftsp._model.noise import Noise
from ftsp._report.columns import CIRCUITS, IMPLIED, RATES, noise_columns
from ftsp._report.tables import frame_of, with_totals


def circuit(name, **own):
    row = dict.fromkeys(CIRCUITS) | IMPLIED | {"id": name, "file": f"{name}.stim", "certified": True, "rule": "strict"}
    row |= {"code": "steane", "n": 7, "k": 1, "d": 3, "state": "zero", "method": "search", "target": "cnots"}
    return row | {"faults": 1, "cnots": 11, "depth": 5, "qubits": 8, "measurements": 1, "status": "feasible"} | own


def rates_of(row, factor=20, ps=(1e-4, 1e-3, 1e-2), **own):
    """The circuit fails at factor times p squared, known to a tenth."""
    shared = dict.fromkeys(RATES) | IMPLIED | noise_columns(Noise(idle=0.3)) | {"noise": "paper"}
    shared |= {name: row[name] for name in RATES.keys() & row.keys() - {"noise", "discard", "note"}}
    shared |= {"heavy_error_rate": 1e-9, "heavy_low": 1e-9, "heavy_high": 1e-9}
    columns = ("logical_error_rate", "low", "high")
    if not row["k"]:
        shared, columns = shared | {"weight_type": "X"}, ("heavy_x_rate", "heavy_x_low", "heavy_x_high")
    return [
        shared
        | {"p": p, "acceptance": (1 - p) ** row["cnots"]}
        | {column: factor * p**2 * part for column, part in zip(columns, (1, 0.9, 1.1), strict=True)}
        | own
        for p in ps
    ]


def frames(circuits, rates=()):
    return frame_of(circuits, CIRCUITS), with_totals(frame_of(rates, RATES))
