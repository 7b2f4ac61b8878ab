"""The tables of an output folder or a release, for analyses of one's own."""

from __future__ import annotations

import os
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ftsp._errors import InputError
from ftsp._pipeline.releases.archive import DEFAULT_MAX_MIB, DamageError, Files
from ftsp._pipeline.releases.verify import intact_files, require_known_version
from ftsp._report import layout, tables


class Results(NamedTuple):
    """The two tables of a run. The column `id` joins them."""

    circuits: pd.DataFrame
    rates: pd.DataFrame


def load_results(path: str | os.PathLike[str], *, max_mib: int = DEFAULT_MAX_MIB) -> Results:
    """The circuits and the rates of a run, as pandas data frames with the columns of its CSV tables.

    Each column has its type, and names stay text. Tables of an earlier format get all of today's columns. A run that
    has not come to its rates has none.

    Args:
        path: An output folder of `ftsp run`, a release, or an unpacked release.
        max_mib: An archive that unpacks to more is refused.

    Examples:
        This small table stands in for the output of a run.

        >>> import ftsp, pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as out:
        ...     pathlib.Path(out, "tables").mkdir()
        ...     _ = pathlib.Path(out, "tables/circuits.csv").write_text("code,cnots\\nsteane,11\\ncarbon,26\\n")
        ...     circuits, rates = ftsp.load_results(out)
        >>> circuits.query("cnots < 20").code.tolist()
        ['steane']
    """
    try:
        return results_in(_tables_in(Path(path)) if Path(path).is_dir() else intact_files(Path(path), max_mib))
    except InputError:
        raise
    except (DamageError, KeyError, ValueError, TypeError) as error:
        remedy = "Run `ftsp run` on a folder again, or `ftsp verify` on a release."
        raise InputError(f"The tables of {path} are damaged ({str(error).rstrip('.')}). {remedy}") from None


def results_in(files: Files) -> Results:
    circuits, rates = (files[name].decode("utf-8-sig") for name in (layout.CIRCUITS, layout.RATES))
    return Results(tables.read_circuits(circuits), tables.read_rates(rates))


def _tables_in(folder: Path) -> Files:
    names = (layout.CIRCUITS, layout.RATES, layout.CIRCUITS_INDEX)
    try:
        files = {name: (folder / name).read_bytes() for name in names if (folder / name).is_file()}
    except OSError as error:
        raise InputError(f"Cannot read {error.filename}: {error.strerror}. Check its permissions.") from None
    if layout.CIRCUITS not in files:
        raise InputError(f"{folder} has no {layout.CIRCUITS}. Give the output folder of a run, or a release.")
    require_known_version(folder, files, layout.CIRCUITS_INDEX)
    return {layout.RATES: b"id\n"} | files
