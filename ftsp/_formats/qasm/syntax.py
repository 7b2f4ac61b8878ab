"""OpenQASM text to a syntax tree. Version 2 is read by the grammar of version 3, once the differences are masked."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import antlr4  # type: ignore[import-untyped]
import openqasm3.parser
from openqasm3 import ast

from ftsp._deadline import check_time
from ftsp._errors import InputError
from ftsp._files import excerpt
from ftsp._formats.circuits.comments import Comment

_MAX_CHARACTERS = 2_000_000
_GRAMMAR: Any = openqasm3.parser  # its generated classes have no types
_KEYWORDS_OF_2 = {"OPENQASM", "include", "qreg", "creg", "gate", "if", "measure", "reset", "barrier"}
_KEYWORDS_OF_3 = {name.strip("'") for name in _GRAMMAR.qasm3Lexer.literalNames} | {"true", "false", "pragma"}
_STRING_OR_COMMENT = re.compile(r'"[^"\n]*+"|//(.*)|/\*((?s:.*?))(\*/|\Z)')
_OPAQUE = re.compile(r"\bopaque\s++(\w++)[\w\s,()]*+(;?)")
_DECLARED = re.compile(r"\b(?:[qc]reg\s++(\w++)|(?:gate|opaque)\s([\w\s,()]*+))")


class MaskedText(NamedTuple):
    statements: list[Any]
    comments: list[Comment]
    opaque: set[str]  # gates that are declared without a body
    version: int


class _BadLineError(Exception):
    pass


class _Stream(antlr4.InputStream):  # type: ignore[misc]
    def consume(self) -> None:
        if not self._index % 1024:
            check_time()
        super().consume()


class _Lexer(_GRAMMAR.qasm3Lexer):  # type: ignore[misc]
    def notifyListeners(self, error: Exception) -> None:
        raise _BadLineError(self._tokenStartLine)


class _Visitor(_GRAMMAR.QASMNodeVisitor):  # type: ignore[misc]
    def visit(self, tree: Any) -> Any:
        check_time()
        return tree.accept(self)


def parse_program(text: str, origin: str) -> MaskedText:
    """Like `openqasm3.parse`, which prints its errors, refuses version 2 and is ten times slower."""
    if len(text) > _MAX_CHARACTERS:
        raise InputError(f"{origin} is over the limit of {_MAX_CHARACTERS} characters for OpenQASM. Give it as Stim.")
    code, comments = _split_off_comments(text)
    masked = _without_keywords_as_names(code)
    opaque = {name for name, end in _OPAQUE.findall(code) if end}
    masked = _OPAQUE.sub(lambda match: _blank(match[0]) if match[2] else match[0], masked)
    try:
        try:
            tree = _tree(masked, code, antlr4.PredictionMode.SLL)
        except _BadLineError:  # the quick mode may fail on valid text, but never accepts invalid text
            tree = _tree(masked, code, antlr4.PredictionMode.LL)
        program: ast.Program = _Visitor().visitProgram(tree)
    except _BadLineError as error:
        number = error.args[0]
        raise InputError(
            f"{origin}, line {number}: {excerpt(text.split(chr(10))[number - 1])} cannot be read as OpenQASM. "
            "Correct it, or the end of the line before."
        ) from None
    except (openqasm3.parser.QASM3ParsingError, RecursionError, AttributeError, ValueError) as error:
        cause = re.sub(r"^L(\d+):C\d+", r"line \1", str(error))
        raise InputError(f"{origin} is not valid OpenQASM ({cause}). Correct it.") from None
    if program.version and program.version.partition(".")[0] not in ("2", "3"):
        raise InputError(
            f"{origin}, line {tree.start.line}: OpenQASM {program.version} is unknown. Use version 2 or 3."
        )
    return MaskedText(program.statements, comments, opaque, int((program.version or "3")[0]))


def nodes_within(node: Any) -> Iterator[Any]:
    """A node, or each of a list, and every node below."""
    pending = [node]
    while pending:
        check_time()
        item = pending.pop()
        if isinstance(item, list | tuple):
            pending += item
        elif isinstance(item, ast.QASMNode):
            yield item
            pending += vars(item).values()


def _blank(text: str) -> str:
    return "\n".join(" " * len(line) for line in text.split("\n"))


def _split_off_comments(text: str) -> tuple[str, list[Comment]]:
    """The text without its comments, and each line of those."""
    comments: list[Comment] = []
    line, seen = 1, 0

    def blanked(match: re.Match[str]) -> str:
        nonlocal line, seen
        check_time()
        line, seen = line + text.count("\n", seen, match.start()), match.start()
        if match[1] is None and not match[3]:  # a string, or an unclosed comment for the parser to refuse
            return match[0]
        comments.extend(Comment(*each) for each in enumerate((match[1] or match[2] or "").split("\n"), line))
        return " " + "\n" * match[0].count("\n")

    return _STRING_OR_COMMENT.sub(blanked, text), comments


def _without_keywords_as_names(code: str) -> str:
    """Version 2 may name a register `output` or a gate `box`. Each such name gets another first letter."""
    declared = {name for match in _DECLARED.finditer(code) for name in re.findall(r"\w+", match[1] or match[2])}
    if clashing := declared & _KEYWORDS_OF_3 - _KEYWORDS_OF_2:
        return re.sub(rf"\b(?:{'|'.join(clashing)})\b", lambda match: "_" + match[0][1:], code)
    return code


def _tree(masked: str, code: str, mode: Any) -> Any:
    stream = _Stream(masked)
    stream.strdata = code  # the lexer sees the masked text, and its tokens get their names from this one
    parser = _GRAMMAR.qasm3Parser(antlr4.CommonTokenStream(_Lexer(stream)))
    parser.removeErrorListeners()
    parser._errHandler = antlr4.BailErrorStrategy()
    parser._interp.predictionMode = mode
    try:
        return parser.program()
    except antlr4.error.Errors.ParseCancellationException as error:
        raise _BadLineError(error.args[0].offendingToken.line) from None
