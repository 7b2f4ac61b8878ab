"""From raw counts in sinter's CSV format to the table of rates."""

from __future__ import annotations

import hashlib
import io
import json
from collections.abc import Callable, Iterable

import pandas as pd
import sinter

from ftsp._choices import NO_CSS_STATE
from ftsp._model.noise import Noise
from ftsp._rates.estimate.counts import rates_from_counts
from ftsp._report.columns import FROM_CIRCUIT, IMPLIED, RATES, Row, noise_columns
from ftsp._report.tables import cell, frame_of, with_totals

_OF_CIRCUIT = [name for name in ("code", "state", "method", "target", *FROM_CIRCUIT, *IMPLIED) if name != "discard"]


def counts_text(lines: list[str], labels: Row, subject: object) -> str:
    """The lines of a curve's shards, labelled for `sinter plot`.

    sinter adds up rows with one `strong_id`. Two circuits with equal text share their shards, so the labels go into it.
    """
    rows = [sinter.CSV_HEADER]
    for line in lines:
        (stats,) = sinter.read_stats_from_csv_files(io.StringIO(f"{sinter.CSV_HEADER}\n{line}"))
        metadata = stats.json_metadata | labels
        strong_id = hashlib.sha256(json.dumps([subject, stats.decoder, metadata], sort_keys=True).encode()).hexdigest()
        rows.append(stats.with_edits(json_metadata=metadata, strong_id=strong_id).to_csv_line())
    return "\n".join([*rows, ""])


def curve_rows(curve: Row, read: Callable[[str], str]) -> list[Row]:
    """One row for each p of a curve. `read` gives the text of a counts file."""
    shared = {name: (IMPLIED | curve)[name] for name in ("id", "noise", "discard", "estimator", "counts", "note")}
    shared |= noise_columns(Noise(**curve["model"]))
    if not curve["counts"]:
        return [{"p": p} | shared for p in curve["ps"]]
    rows = []
    for rate in rates_from_counts(sinter.read_stats_from_csv_files(io.StringIO(read(curve["counts"])))):
        row = vars(rate) | shared | {"weight_rates": rate.weight_rates and ",".join(map(cell, rate.weight_rates))}
        rows.append(row | {"reason": rate.reason})
    return rows


def rates_table(circuits: pd.DataFrame, rows: Iterable[Row]) -> pd.DataFrame:
    """The rows of the curves, with the columns of their circuits."""
    own = [name for name in RATES if name not in _OF_CIRCUIT]
    rates = frame_of(rows, ["id", *own, "reason"]).merge(circuits[[*_OF_CIRCUIT, "k"]], "left", "id", validate="m:1")
    without_logicals = (rates.k == 0) & rates.counts.notna()
    rates.loc[without_logicals, ["low", "high"]] = None
    rates["note"] = rates.note.mask(without_logicals, rates.reason)
    rates.loc[rates.deterministic_error_rate.isna(), ["deterministic_low", "deterministic_high"]] = None
    rates.loc[rates.state.isin(NO_CSS_STATE), [name for name in RATES if name.startswith("heavy_")]] = None
    return with_totals(rates)[list(RATES)]
