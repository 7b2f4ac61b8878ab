"""From raw counts in sinter's CSV format to the rows of the rates table."""

from __future__ import annotations

import hashlib
import io
import json
from collections.abc import Callable

import sinter

from ftsp._model.noise import Noise
from ftsp._rates.estimate.counts import rates_from_counts
from ftsp._report.tables import FROM_CIRCUIT, IMPLIED, Row, listed, noise_columns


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


def rate_rows(circuits: list[Row], curves: list[Row], read: Callable[[str], str]) -> list[Row]:
    """One row for each p of each curve. `read` gives the text of a counts file."""
    by_id = {row["id"]: row for row in circuits}
    rows = []
    for curve in curves:
        circuit = IMPLIED | by_id[curve["id"]]
        shared = {name: circuit[name] for name in ("code", "state", "method", "target", *FROM_CIRCUIT, *IMPLIED)}
        shared["discard"] = (IMPLIED | curve)["discard"]
        shared |= noise_columns(Noise(**curve["model"]))
        shared |= {name: curve[name] for name in ("noise", "estimator", "counts", "note")}
        if curve["counts"]:
            stats = sinter.read_stats_from_csv_files(io.StringIO(read(curve["counts"])))
            for rate in rates_from_counts(stats):
                why = {} if circuit["k"] else {"low": None, "high": None, "note": rate.reason}
                weights = {"weight_rates": rate.weight_rates and listed(rate.weight_rates)}
                if rate.deterministic_error_rate is None:
                    why |= {"deterministic_low": None, "deterministic_high": None}
                rows.append(rate.to_dict() | weights | shared | why)
        else:
            rows += [{"p": p} | shared for p in curve["ps"]]
    return rows
