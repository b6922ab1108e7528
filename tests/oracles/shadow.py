"""A program rewritten to keep its variables in tables that record every read.

`a = b` on line 3 becomes `table1["a", 3] = table1["b", 3]`. The rewriting follows Python's rules
of scope on the AST and never looks at bytecode. The variables of lambdas and comprehensions stay
as they are.
"""

import ast
from collections import Counter
from functools import partial

from . import world

_VARIABLES = frozenset("abcdtupG")
_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


class Record:
    """A scope is known by its first line, and the module by 0."""

    def __init__(self):
        self.reads = set()
        """The scope that reads, the one that owns, the name, the line, and the line assigned."""
        self.ran = Counter()
        """How often each statement began, by scope and line."""


class _Table:
    def __init__(self, record, owner, outer=None, is_picky=False):
        self.record, self.owner, self.outer, self.is_picky = record, owner, outer, is_picky
        self.held = {}

    def __getitem__(self, key):
        name, line, reader = key
        value, assigned = self.held.get(name, (None, None))
        self.record.reads.add((reader, self.owner, name, line, assigned))
        if assigned is not None:
            return value
        if self.outer is None:
            raise NameError(name)
        return self.outer[key]

    def __setitem__(self, key, value):
        if self.is_picky:
            world.refuse_some(key[0], value)
        self.held[key[0]] = value, key[1]

    def __delitem__(self, key):
        self.record.reads.add((key[2], self.owner, *key[:2], self.held.get(key[0], (0, None))[1]))
        if self.held.pop(key[0], None) is None:
            raise NameError(key[0])

    def put(self, key, value):
        self[key] = value
        return value


def _bound(node):
    """The names that a node binds by itself, other than as an `ast.Name`."""
    if isinstance(node, ast.Import | ast.ImportFrom):
        return [alias.asname for alias in node.names if alias.asname]
    name = getattr(node, "rest", None) or getattr(node, "name", None)
    return [getattr(name, "id", name)] if name else []


class _Scope:
    def __init__(self, node, parent):
        self.node, self.parent = node, parent
        self.line = (
            min(n.lineno for n in [node, *getattr(node, "decorator_list", ())]) if parent else 0
        )
        self.declared, self.names = {}, set()
        if isinstance(node, _COMPREHENSIONS):
            targets = [n for clause in node.generators for n in ast.walk(clause.target)]
            self.names = {n.id for n in targets if isinstance(n, ast.Name)}
            return
        self.parameters = [] if parent else ["G"]
        if hasattr(node, "args"):
            parts = ast.iter_child_nodes(node.args)
            self.parameters = [part.arg for part in parts if isinstance(part, ast.arg)]
        self.names.update(self.parameters)
        work = [*node.body] if isinstance(node.body, list) else [node.body]
        for part in work:
            self.names.update(_bound(part))
            if isinstance(part, ast.Global | ast.Nonlocal):
                self.declared |= dict.fromkeys(part.names, type(part))
            elif isinstance(part, ast.Name) and not isinstance(part.ctx, ast.Load):
                self.names.add(part.id)
            elif isinstance(part, ast.comprehension):
                work += [part.iter, *part.ifs]
            elif isinstance(part, (*_FUNCTIONS, ast.Lambda)):
                work += part.args.defaults
            elif not isinstance(part, ast.ClassDef):
                work += ast.iter_child_nodes(part)

    def owner(self, name):
        scope = self
        while scope.parent:
            is_visible = scope is self or not isinstance(scope.node, ast.ClassDef)
            if scope.declared.get(name) is ast.Global:
                name = None
            elif is_visible and name in scope.names and name not in scope.declared:
                break
            scope = scope.parent
        return scope

    @property
    def reader(self):
        return self.parent.reader if isinstance(self.node, _COMPREHENSIONS) else self.line


def _parsed(text):
    return ast.parse(text).body


class _Rewriter(ast.NodeTransformer):
    scope = None

    def place(self, name, line):
        """The table and the key of a variable, or None if it is not kept in one."""
        owner = self.scope.owner(name)
        if isinstance(owner.node, (ast.Lambda, *_COMPREHENSIONS)) or name not in _VARIABLES:
            return None
        reader = -1 if self.in_lambda() else self.scope.reader
        return f"table{owner.line}", repr((name, line, reader))

    def in_lambda(self):
        scope = self.scope
        while isinstance(scope.node, _COMPREHENSIONS):
            scope = scope.parent
        return isinstance(scope.node, ast.Lambda)

    def copies(self, names, line):
        """Expressions that copy real variables, which a statement has just bound, to tables."""
        places = [(self.place(name, line), name) for name in names]
        return [f"{place[0]}.put({place[1]}, {name})" for place, name in places if place]

    def visit_Name(self, node):
        place = self.place(node.id, node.lineno)
        if not place:
            return node
        item = _parsed(f"{place[0]}[{place[1]}]")[0].value
        item.ctx = node.ctx
        return item

    def visit_NamedExpr(self, node):
        table, key = self.place(node.target.id, node.target.lineno)
        call = _parsed(f"{table}.put({key})")[0].value
        call.args.append(self.visit(node.value))
        return call

    def suite(self, statements):
        rewritten = []
        for node in statements:
            rewritten += _parsed(f"ran({self.scope.line}, {node.lineno})")
            if isinstance(node, ast.AnnAssign) and node.value:
                node = ast.copy_location(ast.Assign([node.target], node.value), node)
            if isinstance(node, ast.Import | ast.ImportFrom) or type(node).__name__ == "TypeAlias":
                rewritten += [node, *_parsed("\n".join(self.copies(_bound(node), node.lineno)))]
            elif not isinstance(node, ast.Global | ast.Nonlocal | ast.AnnAssign):
                rewritten.append(self.visit(node))
        return rewritten

    def generic_visit(self, node):
        for name, value in ast.iter_fields(node):
            if isinstance(value, list) and value and isinstance(value[0], ast.stmt):
                setattr(node, name, self.suite(value))
            elif isinstance(value, list):
                value[:] = [self.visit(v) if isinstance(v, ast.AST) else v for v in value]
            elif isinstance(value, ast.AST) and name != "pattern":
                setattr(node, name, self.visit(value))
        return node

    def visit_ExceptHandler(self, node):
        self.generic_visit(node)
        if node.name:
            table, _ = self.place(node.name, node.lineno)
            (copy,) = self.copies([node.name], node.lineno)
            guarded = _parsed(f"{copy}\ntry: pass\nfinally: {table}.held.pop({node.name!r}, 0)")
            guarded[1].body, node.body = node.body, guarded
        return node

    def visit_match_case(self, node):
        self.generic_visit(node)
        names = [name for part in ast.walk(node.pattern) for name in _bound(part)]
        copied = _parsed(f"[{', '.join(['1', *self.copies(names, node.pattern.lineno)])}]")[0].value
        node.guard = ast.BoolOp(ast.And(), [copied, node.guard]) if node.guard else copied
        return node

    def enter(self, node):
        """A function, class or module: make its table, and rewrite its body."""
        if getattr(node, "returns", None):
            node.returns = self.visit(node.returns)
        if hasattr(node, "args"):
            node.args = self.visit(node.args)
        scope = self.scope = _Scope(node, self.scope)
        if isinstance(node, ast.Lambda):
            node.body = self.visit(node.body)
        else:
            outer = "table0" if isinstance(node, ast.ClassDef) else None
            is_picky = bool(getattr(node, "keywords", None))
            start = [f"table{scope.line} = Table({scope.line}, {outer}, {is_picky})"]
            start += self.copies(scope.parameters, scope.line or 1)
            node.body = [*_parsed("\n".join(start)), *self.suite(node.body)]
            if isinstance(node, ast.ClassDef):
                node.body += _parsed(f"export(table{scope.line}, locals())")
        self.scope = scope.parent
        return node

    visit_Module = visit_FunctionDef = visit_AsyncFunctionDef = enter
    visit_ClassDef = visit_Lambda = enter

    def comprehend(self, node):
        first = node.generators[0]
        iterable, first.iter = self.visit(first.iter), None
        self.scope = _Scope(node, self.scope)
        self.generic_visit(node)
        self.scope, first.iter = self.scope.parent, iterable
        return node

    visit_ListComp = visit_SetComp = visit_DictComp = visit_GeneratorExp = comprehend


def _export(table, namespace):
    """Make a class's variables its attributes."""
    for name in "abcd":
        dict.pop(namespace, name, None)
    dict.update(namespace, {name: value for name, (value, _) in table.held.items()})


def shadow_of(text):
    tree = ast.fix_missing_locations(_Rewriter().visit(ast.parse(text)))
    return compile(tree, "<shadow>", "exec")


def run(code, seed):
    """How a shadow behaves, and the record of its run."""
    record = Record()
    helpers = {"Table": partial(_Table, record), "ran": lambda *at: record.ran.update([at])}
    return world.run(code, seed, export=_export, **helpers), record
