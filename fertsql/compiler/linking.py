"""Assemble steps as `assembly` does, but with each CTE a call of the step's shared macro."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from sqlglot import exp

from fertsql.compiler import assembly, catalog
from fertsql.compiler.assembly import Assembly, Meaning, Scope
from fertsql.compiler.pieces import PREFIX, Piece, Read, pieces, settling_parameters
from fertsql.compiler.simplifying import simplified
from fertsql.compiler.trees import nodes


@dataclass
class Library:
    """The pieces of the steps, and of the inputs, that any macro has called so far."""

    inputs: Mapping[str, exp.Expr]
    kept: Collection[str] = ()  # inputs to read once: planning a copy for each use costs more
    # Steps that are one macro with all that they read, down to the relations listed.
    bundles: Mapping[str, Sequence[str]] = field(default_factory=dict)
    optional: Collection[str] = ()  # bundles that DuckDB plans away, if it keeps none of them
    _settling: dict[str, list[str]] = field(default_factory=dict)
    _pieces: dict[str, list[Piece]] = field(default_factory=dict)

    def pieces(self, step: str, scope: Scope, read: set[str]) -> list[Piece]:
        """Constants that rule out a branch, which DuckDB would else bind, make a variant."""
        tree = self.inputs[step] if step in self.inputs else assembly.parsed(step)
        if step not in self._settling:
            self._settling[step] = settling_parameters(tree)
        read.update(f"${name}" for name in self._settling[step])
        values = {name: assembly.parameter(name, scope) for name in self._settling[step]}
        fixed = {name: value for name, value in values.items() if value.is_string}
        own = f"input_{step}" if step in self.inputs else step
        name = "__".join([own, *(value.name for value in fixed.values())])
        if name not in self._pieces:
            tree = tree.copy()
            for placeholder in nodes(tree, exp.Placeholder):
                if placeholder.name in fixed:
                    placeholder.replace(fixed[placeholder.name].copy())
            self._pieces[name] = pieces(name, simplified(tree) if fixed else tree)
        return self._pieces[name]

    def bundle(self, step: str) -> Piece:
        if (name := f"{step}__whole") not in self._pieces:
            linker, read = Linker(self, inside=step), set[str]()
            reads = {
                f"{one}_table": Read(exp.to_identifier(one), frozenset(), [exp.true()])
                for one in self.bundles[step]
            }
            scope: dict[str, Meaning] = {f"${p}": exp.var(f"_{p}") for p in catalog.parameters()}
            scope |= {one.call.name: argument for argument, one in reads.items()}
            body = linker.expand(step, scope, read)
            assert isinstance(body, exp.Query)
            body.set("with_", exp.With(expressions=linker.ctes))
            used = sorted(key[1:] for key in read if key.startswith("$"))
            piece = Piece(PREFIX + name, None, body, reads, used, False, True, linker.called)
            self._pieces[name] = [piece]
        return self._pieces[name][0]


class Linker(Assembly):
    """The WITH list of one macro. Names that it makes up have a __, which no step's CTE has."""

    joint = "__"

    def __init__(self, library: Library, inside: str | None = None) -> None:
        super().__init__(library.inputs)
        self._library, self._inside = library, inside  # the bundle that it is for, if any
        self._costly: set[str] = set()
        self.called: dict[str, Piece] = {}

    def relation(self, call: exp.Expr, scope: Scope) -> str:
        """The name of the CTE for a name, or for a step with arguments."""
        return self.resolve(call, {}, scope, set())

    def called_with(self, call: exp.Anonymous, scope: Scope) -> exp.Select:
        """The SELECT of a step with arguments, which gets no CTE of its own."""
        select = self.expand(call.name, {**scope, **self.arguments(call, {}, scope, set())}, set())
        assert isinstance(select, exp.Select)
        return select

    def expand(self, step: str, scope: Scope, read: set[str]) -> exp.Expr:
        if step in self._library.bundles and step != self._inside:
            return self._call(self._library.bundle(step), {}, scope, read)
        *handed_on, last = self._library.pieces(step, scope, read)
        own: dict[str, str] = {}
        for piece in handed_on:
            body = self._call(piece, own, scope, read)
            name = assembly.passed_on(body) or self.add(f"{step}__{piece.cte}", body, None, step)
            own[str(piece.cte)] = name
        return self._call(last, own, scope, read)

    def add(self, wanted: str, body: exp.Expr, comments: list[str] | None, step: str) -> str:
        """A plain scan is read again rather than kept, as in `dialects.inline_scans`."""
        name = super().add(wanted, body, None, step)
        if step in self._library.kept:
            return name
        if body.meta.get("costly", True) and self._inside not in self._library.optional:
            self._costly.add(name)
        else:
            self.ctes[-1].set("materialized", False)
        return name

    def _call(self, piece: Piece, own: Mapping[str, str], scope: Scope, read: set[str]) -> exp.Expr:
        names = [self._relation(one, own, scope, read) for one in piece.reads.values()]
        if piece.passing:
            return exp.select(exp.Star()).from_(exp.table_(str(names[0])), copy=False)
        self.called |= {**piece.calls, piece.name: piece}
        read.update(f"${name}" for name in piece.parameters)
        values = [assembly.parameter(name, scope).copy() for name in piece.parameters]
        call = exp.Anonymous(this=piece.name, expressions=[*map(self._named, names), *values])
        select = exp.select(exp.Star()).from_(exp.Table(this=call), copy=False)
        select.meta["costly"] = piece.works or not self._costly.isdisjoint(names)
        return select

    def _named(self, name: str | None) -> exp.Expr:
        """A CTE's name as text; in a bundle, it may be the argument that holds one."""
        is_argument = self._inside and name and name not in self.taken
        return exp.var(name) if is_argument else exp.convert(name)

    def _relation(
        self, wanted: Read, own: Mapping[str, str], scope: Scope, read: set[str]
    ) -> str | None:
        """None if constants rule out every branch that reads it."""
        tests = [simplified(_filled(test, scope, read)) for test in wanted.tests]
        if all(test == exp.false() for test in tests):
            return None
        visible = {name: own[name] for name in wanted.visible & own.keys()}
        return self.resolve(_filled(wanted.call, scope, read), visible, scope, read)


def _filled(tree: exp.Expr, scope: Scope, read: set[str]) -> exp.Expr:
    tree = tree.copy()
    assembly.fill(tree, scope, read)
    return tree
