"""The small faults that can be put into a file's plain Python. Kernels and the wording of messages are left alone."""

import ast
import copy
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

OPERATORS = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.FloorDiv: ast.Mult,
    ast.Pow: ast.Mult,
    ast.And: ast.Or,
    ast.Or: ast.And,
}
COMPARISONS = {
    ast.Lt: (ast.LtE, ast.GtE),
    ast.LtE: (ast.Lt, ast.Gt),
    ast.Gt: (ast.GtE, ast.LtE),
    ast.GtE: (ast.Gt, ast.Lt),
    ast.Eq: (ast.NotEq,),
    ast.NotEq: (ast.Eq,),
    ast.Is: (ast.IsNot,),
    ast.IsNot: (ast.Is,),
    ast.In: (ast.NotIn,),
    ast.NotIn: (ast.In,),
}
OPPOSITES = {"min": "max", "max": "min", "any": "all", "all": "any"}
COMPILED = re.compile(r"kernel|jit|intrinsic|overload")


class Mutant(NamedTuple):
    file: str
    node: ast.AST
    replacement: ast.AST
    lines: frozenset[int]  # A test that runs any of these reaches it. There are none if it runs on import.

    def __str__(self) -> str:
        old, new = (" ".join(ast.unparse(node).split())[:110] for node in (self.node, self.replacement))
        return f"{self.file}:{self.node.lineno}:{self.node.col_offset}: {old}  ->  {new}"

    def source(self, root: Path) -> str:
        wanted, replacement = ast.dump(self.node, include_attributes=True), self.replacement

        class Replacing(ast.NodeTransformer):
            def visit(self, node: ast.AST) -> ast.AST:
                found = ast.dump(node, include_attributes=True) == wanted
                return replacement if found else self.generic_visit(node)

        return ast.unparse(Replacing().visit(ast.parse((root / self.file).read_bytes())))


def mutants(root: Path, packages: tuple[str, ...]) -> list[Mutant]:
    paths = [path for package in packages for path in sorted((root / package).rglob("*.py"))]
    trees = {path.relative_to(root).as_posix(): ast.parse(path.read_bytes()) for path in paths}
    kernels = {kernel for tree in trees.values() for kernel in _kernels(tree)}
    # A cached kernel would not see a change in a constant that it reads.
    compiled_in = {node.id for kernel in kernels for node in ast.walk(kernel) if isinstance(node, ast.Name)}
    found = []
    for file, tree in trees.items():
        for statement in tree.body:
            assigned = [node for target in getattr(statement, "targets", ()) for node in ast.walk(target)]
            if not any(isinstance(node, ast.Name) and node.id in compiled_in for node in assigned):
                for node, lines in _nodes(statement, kernels, None):
                    found += [Mutant(file, node, replacement, lines) for replacement in _replacements(node)]
    return found


def _kernels(tree: ast.Module) -> Iterator[ast.AST]:
    """The functions that are decorated for Numba, or handed to such a decorator."""
    calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call) and COMPILED.search(ast.unparse(node.func)))
    handed = {ast.unparse(call.args[0]) for call in calls if call.args}
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef) and (
            node.name in handed or any(COMPILED.search(ast.unparse(decorator)) for decorator in node.decorator_list)
        ):
            yield node


def _nodes(node: ast.AST, kernels: set[ast.AST], first: int | None) -> Iterator[tuple[ast.AST, frozenset[int]]]:
    """Each node that may change, with its lines. `first` is that of its statement, or None outside a function."""
    if node in kernels or isinstance(node, ast.JoinedStr | ast.Assert):
        return
    if isinstance(node, ast.keyword) and node.arg == "strict":
        return
    if isinstance(node, ast.expr | ast.stmt):
        first = node.lineno if first and isinstance(node, ast.stmt) else first
        yield node, frozenset({first, *range(node.lineno, node.end_lineno + 1)} if first else ())
    for field, value in ast.iter_fields(node):
        if field not in ("annotation", "returns", "decorator_list", "exc"):
            for child in value if isinstance(value, list) else [value]:
                if isinstance(child, ast.AST):
                    body = isinstance(node, ast.FunctionDef) and field == "body"
                    yield from _nodes(child, kernels, child.lineno if body else first)


def _replacements(node: ast.AST) -> Iterator[ast.AST]:
    def changed(**fields: object) -> ast.AST:
        other = copy.copy(node)
        vars(other).update(fields)
        return other

    match node:
        case ast.BinOp() if any(_is_text(side) for side in (node.left, node.right)):
            pass
        case ast.BinOp() | ast.BoolOp() | ast.AugAssign() if type(node.op) in OPERATORS:
            yield changed(op=OPERATORS[type(node.op)]())
        case ast.Compare(ops=[first, *rest]):
            yield from (changed(ops=[other(), *rest]) for other in COMPARISONS[type(first)])
        case ast.UnaryOp(op=ast.Not() | ast.USub()):
            yield node.operand
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value)):
            yield ast.Constant(value + 1)
        case ast.Constant(value=float(value)):
            yield ast.Constant(2 * value or 1.0)
        case ast.Call(func=ast.Name(id=name)) if name in OPPOSITES:
            yield changed(func=ast.Name(OPPOSITES[name]))
        case ast.Expr(value=ast.Call()) | ast.Raise() | ast.Break() | ast.Continue():
            yield ast.Pass()


def _is_text(node: ast.AST) -> bool:
    return isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and isinstance(node.value, str))
