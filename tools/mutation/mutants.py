"""The small changes that can be made to a source file, and a seeded sample of them."""

import ast
import copy
import hashlib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

OPERATORS = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.FloorDiv: ast.Mult,
    ast.Mod: ast.FloorDiv,
    ast.Pow: ast.Mult,
    ast.BitAnd: ast.BitOr,
    ast.BitOr: ast.BitAnd,
    ast.And: ast.Or,
    ast.Or: ast.And,
}
# An inequality is both reversed and moved by its boundary.
COMPARISONS = {
    ast.Lt: (ast.GtE, ast.LtE),
    ast.LtE: (ast.Gt, ast.Lt),
    ast.Gt: (ast.LtE, ast.GtE),
    ast.GtE: (ast.Lt, ast.Gt),
    ast.Eq: (ast.NotEq,),
    ast.NotEq: (ast.Eq,),
    ast.Is: (ast.IsNot,),
    ast.IsNot: (ast.Is,),
    ast.In: (ast.NotIn,),
    ast.NotIn: (ast.In,),
}
_PAIRS = {"min": "max", "minimum": "maximum", "argmin": "argmax", "any": "all", "floor": "ceil"}
OPPOSITES = _PAIRS | {second: first for first, second in _PAIRS.items()}
SCOPES = ast.FunctionDef, ast.ClassDef


class Place(NamedTuple):
    """A statement, named so that the name outlasts edits elsewhere in its file."""

    file: str
    function: str  # empty for a statement that runs on import
    statement: str


class Mutant(NamedTuple):
    name: str
    place: Place
    line: int
    change: str
    node: ast.AST
    replacement: ast.AST

    def applied_to(self, source: str) -> str:
        target, replacement = _position(self.node), self.replacement

        class Replace(ast.NodeTransformer):
            def visit(self, node: ast.AST) -> ast.AST:
                return replacement if _position(node) == target else self.generic_visit(node)

        return ast.unparse(Replace().visit(ast.parse(source)))


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:8]


def statements(
    file: str, node: ast.AST, scope: tuple[str, ...] = (), in_function: bool = False
) -> Iterator[tuple[Place, ast.stmt]]:
    """Every statement below ``node``; a compound one is known by its first line."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.stmt):
            function = ".".join(scope) if in_function else ""
            yield Place(file, function, _first_line(child)), child
        if isinstance(child, SCOPES):
            inside = in_function or isinstance(child, ast.FunctionDef)
            yield from statements(file, child, (*scope, child.name), inside)
        elif not isinstance(child, ast.expr):
            yield from statements(file, child, scope, in_function)


def mutants_of(file: str, source: str) -> Iterator[Mutant]:
    seen: Counter[tuple[Place, str]] = Counter()
    for place, statement in statements(file, ast.parse(source)):
        # A default value matters wherever its function is called, and not where it is defined.
        if isinstance(statement, SCOPES):
            place = place._replace(function="")
        for node, context in _code_in(statement, statement):
            for replacement in _replacements(node):
                change = f"{_first_line(node)} => {_first_line(replacement)}"
                if context is not node:
                    change += f" in {_first_line(context)}"
                seen[place, change] += 1
                name = digest(*place, change, seen[place, change])
                yield Mutant(name, place, node.lineno, change, node, replacement)


def mutants_in(source_root: Path, target: str) -> list[Mutant]:
    """The mutants of a file or a folder."""
    place = source_root / target
    return [
        mutant
        for path in ([place] if place.is_file() else sorted(place.rglob("*.py")))
        for mutant in mutants_of(
            path.relative_to(source_root).as_posix(), path.read_text(encoding="utf-8")
        )
    ]


def sample(mutants: list[Mutant], seed: int, size: int) -> list[Mutant]:
    """A uniform sample, which an edit changes only where it adds or removes mutants."""
    return sorted(mutants, key=lambda mutant: digest(seed, mutant.name))[:size]


def _position(node: ast.AST) -> tuple[object, ...]:
    fields = "lineno", "col_offset", "end_lineno", "end_col_offset"
    return type(node), *(getattr(node, field, None) for field in fields)


def _first_line(node: ast.AST) -> str:
    return ast.unparse(node).partition("\n")[0]


def _code_in(node: ast.AST, parent: ast.AST) -> Iterator[tuple[ast.AST, ast.AST]]:
    """The nodes of one statement, less types and wording, each with what shows where it is."""
    is_alias = isinstance(node, ast.AnnAssign) and ast.unparse(node.annotation) == "TypeAlias"
    if is_alias or isinstance(node, ast.JoinedStr | ast.pattern):
        return
    yield node, parent if isinstance(node, ast.Constant) else node
    if isinstance(node, ast.Raise):
        return
    for field, value in ast.iter_fields(node):
        if field in ("annotation", "returns", "decorator_list"):
            continue
        for child in value if isinstance(value, list) else [value]:
            if isinstance(child, ast.AST) and not isinstance(child, ast.stmt):
                is_fragment = isinstance(node, ast.UnaryOp | ast.Slice | ast.keyword)
                yield from _code_in(child, parent if is_fragment else node)


def _with(node: ast.AST, **fields: object) -> ast.AST:
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _replacements(node: ast.AST) -> Iterator[ast.AST]:
    match node:
        case ast.BinOp(op=op) | ast.AugAssign(op=op) | ast.BoolOp(op=op) if type(op) in OPERATORS:
            yield _with(node, op=OPERATORS[type(op)]())
        case ast.Compare(ops=ops):
            for index, op in enumerate(ops):
                for other in COMPARISONS[type(op)]:
                    yield _with(node, ops=[*ops[:index], other(), *ops[index + 1 :]])
        case ast.UnaryOp(op=ast.USub() | ast.Not() | ast.Invert(), operand=operand):
            yield operand
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value) | float(value)):
            yield ast.Constant(value + 1 if value + 1 != value else 1.0)
        case ast.Call(func=ast.Name(id=name)) if name in OPPOSITES:
            yield _with(node, func=ast.Name(OPPOSITES[name]))
        case ast.Call(func=ast.Attribute(attr=name)) if name in OPPOSITES:
            yield _with(node, func=_with(node.func, attr=OPPOSITES[name]))
        case ast.IfExp(body=body, orelse=orelse):
            yield _with(node, body=orelse, orelse=body)
        case ast.Raise() | ast.Expr(value=ast.Call()) | ast.Break() | ast.Continue():
            yield ast.Pass()
