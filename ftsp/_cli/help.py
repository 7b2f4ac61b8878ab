"""The layout of `--help`. Typer groups flags only when Rich draws them, which is slow to load."""

from __future__ import annotations

from typing import Any

from typer.core import TyperCommand, TyperGroup

# Flags of one name stand in the same group in every command.
FLAG_GROUPS = {
    "Code and state": "code state round via rounds blocks code-format data inputs",
    "Fault tolerance": "faults rule corrects discard",
    "Shape of the circuit": "target max-depth max-qubits max-pauses reuse frame min-acceptance",
    "Device": "device placement",
    "Method": "method from library encoder verification proofs",
    "How long to work": "steps seconds shots precision max-errors seed chains checkpoint",
    "Noise": "p noise noiseless gate reset measure idle readout measure-idle idle-kind gate-bias schedule",
    "Readout of the data": "measure-data basis y-shots bits frame-applied",
    "Output": "output format cz diagram json help",
}
MOST_UNGROUPED = 8
_NAME_COLUMN = 22


class GroupedFlags(TyperCommand):
    # Typer has Click's classes from Click or from its own copy, by version, so they are not named here.
    def format_options(self, ctx: Any, formatter: Any) -> None:
        arguments, flags = [], {}
        for parameter in self.get_params(ctx):
            if not (row := parameter.get_help_record(ctx)):
                continue
            if parameter.param_type_name == "argument":
                arguments.append(row)
            else:
                flags[max(parameter.opts, key=len).removeprefix("--")] = row
        sections = {"Arguments": arguments}
        if len(flags) > MOST_UNGROUPED:
            for title, names in FLAG_GROUPS.items():
                sections[title] = [flags.pop(name) for name in names.split() if name in flags]
        sections["Options"] = list(flags.values())
        for title, rows in sections.items():
            if rows:
                with formatter.section(title):
                    _write_aligned(formatter, rows)


def _write_aligned(formatter: Any, rows: list[tuple[str, str]]) -> None:
    """Padded, so that the texts of all sections start in one column."""
    formatter.write_dl([(name.ljust(_NAME_COLUMN), text) for name, text in rows], col_max=_NAME_COLUMN)


class GroupedCommands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for name, command in self.commands.items():
            first_sentence = command.get_short_help_str(limit=200)
            sections.setdefault(vars(command)["rich_help_panel"], []).append((name.ljust(9), first_sentence))
        for title, rows in sections.items():
            with formatter.section(title):
                formatter.write_dl(rows)
