"""Cut a step into DuckDB macros that take the names of their relations, and its parameters.

A step is one piece, and each CTE that it hands to another step is one more. `query_table` finds a
caller's CTE by name. DuckDB binds only the CTEs that are read, so where a parameter picks one
branch of a UNION ALL, the piece reads that branch alone and the others cost nothing.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from sqlglot import exp

from fertsql.compiler import catalog, constants
from fertsql.compiler.assembly import calls_in, passed_on
from fertsql.compiler.trees import WORK, point, take_ctes

PREFIX = "fertsql_"


@dataclass
class Read:
    """A relation that a piece reads: a name, or a step with arguments."""

    call: exp.Expr
    visible: frozenset[str]  # the step's own CTEs at that place
    tests: list[exp.Expr] = field(default_factory=list)  # it is read if any of them holds


@dataclass(eq=False)
class Piece:
    name: str
    cte: str | None  # none for the step's final SELECT
    body: exp.Query
    reads: dict[str, Read]  # by the macro's argument
    parameters: list[str]
    passing: bool  # whether it only hands on the one relation that it reads
    works: bool  # whether it joins, groups or sorts
    calls: dict[str, "Piece"] = field(default_factory=dict)  # the macros that it calls itself

    @property
    def arguments(self) -> list[str]:
        """DuckDB reads any name that is also an argument's as the argument, so no column is one."""
        return [*self.reads, *(f"_{name}" for name in self.parameters)]


def pieces(step: str, tree: exp.Expr) -> list[Piece]:
    """In the order in which they can be run. This uses up `tree`."""
    constants.lists_to_rows(tree)
    ctes = take_ctes(tree)
    apart = _handed_on(tree)
    for cte in reversed(ctes):
        apart |= _handed_on(cte.this)
        if cte.alias in apart:
            apart |= {table.name for table in calls_in(cte.this)}
    found, seen = [], set[str]()
    kept: dict[str, str] = {}
    reads: dict[str, Read] = {}
    for cte in ctes:
        if cte.alias in apart:
            found.append(_piece(f"{step}__{cte.alias}", cte.alias, cte.this, {}, {}, seen))
        else:
            cte.set("this", _opened(cte.this, reads, kept, seen))
            # A caller names its CTEs after steps, and one here must not hide it.
            kept[cte.alias] = f"own_{cte.alias}" if cte.alias in catalog.step_files() else cte.alias
        seen.add(cte.alias)
    own = [cte for cte in ctes if cte.alias in kept]
    for cte in own:
        cte.args["alias"].set("this", exp.to_identifier(kept[cte.alias]))
    return [*found, _piece(step, None, tree, reads, kept, seen, own)]


def settling_parameters(tree: exp.Expr) -> list[str]:
    """Those that can rule out a branch of a UNION ALL of which several branches can hold."""
    unions = (one for one in tree.find_all(exp.Union) if not isinstance(one.parent, exp.Union))
    branches = (branch for one in unions if not _exclusive(one) for branch in _branches(one))
    return sorted({test.this.name for branch in branches for test in _tests(branch)})


def by_name(name: exp.Expr) -> exp.Table:
    return exp.Table(this=exp.Anonymous(this="query_table", expressions=[name]))


def _handed_on(tree: exp.Expr) -> set[str]:
    arguments = (found for table in calls_in(tree) for found in table.find_all(exp.PropertyEQ))
    return {one.expression.name for one in arguments if isinstance(one.expression, exp.Column)}


def _piece(
    name: str,
    cte: str | None,
    tree: exp.Expr,
    reads: dict[str, Read],
    kept: dict[str, str],
    seen: Collection[str],
    ctes: Collection[exp.CTE] = (),
) -> Piece:
    passing = not ctes and passed_on(tree, calls=True) is not None and bool(calls_in(tree))
    body = _opened(tree, reads, kept, seen)
    assert isinstance(body, exp.Query)
    if ctes:
        body.set("with_", exp.With(expressions=[*ctes, *body.ctes]))
    parameters = []
    for placeholder in list(body.find_all(exp.Placeholder, bfs=False)):
        parameters.append(placeholder.name)
        placeholder.replace(exp.Var(this=f"_{placeholder.name}"))
    works = body.find(*WORK) is not None
    named = list(dict.fromkeys(parameters))
    return Piece(PREFIX + name, cte, body, reads, named, passing, works)


def _opened(
    tree: exp.Expr, reads: dict[str, Read], kept: dict[str, str], seen: Collection[str]
) -> exp.Expr:
    """The SELECT with an argument in the place of each relation from outside."""
    branches = _exclusive(tree)
    for part, test in branches or [(tree, exp.true())]:
        for table in calls_in(part):
            call = table.this
            if isinstance(call, exp.Identifier) and call.name in kept:
                point(table, kept[call.name])
                continue
            argument = _argument(Read(call, frozenset(seen)), reads)
            reads[argument].tests.append(test.copy())
            point(table, argument)
            table.set("this", by_name(exp.Var(this=argument)).this)
    if not branches:
        return tree
    names = [f"branch_{number}" for number in range(1, len(branches) + 1)]
    choice = exp.case().else_(exp.Literal.string(names[-1]))
    for (_, test), name in zip(branches[:-1], names, strict=False):
        choice.when(test.copy(), exp.Literal.string(name), copy=False)
    chosen = exp.select(exp.Star()).from_(by_name(choice), copy=False)
    for (part, _), name in zip(branches, names, strict=True):
        chosen.with_(name, part.pop(), copy=False)
    return chosen


def _argument(read: Read, reads: dict[str, Read]) -> str:
    name = read.call.name
    for number in range(1, len(reads) + 2):
        argument = f"{name}_table" if number == 1 else f"{name}_{number}_table"
        known = reads.setdefault(argument, read)
        if known.call == read.call and (name in known.visible) == (name in read.visible):
            break
    return argument


def _exclusive(tree: exp.Expr) -> list[tuple[exp.Expr, exp.Expr]]:
    """The branches of a UNION ALL with their tests, if one parameter lets at most one through."""
    if not isinstance(tree, exp.Union) or tree.args.get("order") or tree.args.get("limit"):
        return []
    branches = [(branch, next(_tests(branch), None)) for branch in _branches(tree)]
    tested = [(branch, test) for branch, test in branches if test is not None]
    values = [value for _, test in tested for value in test.expressions or [test.expression]]
    one_parameter = len({test.this.name for _, test in tested}) == 1
    whole = len(tested) == len(branches) > 1
    return tested if whole and one_parameter and len(set(values)) == len(values) else []


def _branches(tree: exp.Expr) -> list[exp.Expr]:
    if isinstance(tree, exp.Union) and not tree.args.get("distinct"):
        return [*_branches(tree.this), *_branches(tree.expression)]
    return [tree]


def _tests(branch: exp.Expr) -> Iterator[exp.Expr]:
    """The parts of its WHERE that compare a parameter with constants."""
    where = branch.args.get("where")
    whole = where.this if where else exp.true()
    for test in whole.flatten() if isinstance(whole, exp.And) else [whole]:
        if isinstance(test, exp.EQ | exp.In) and isinstance(test.this, exp.Placeholder):
            values = test.expressions or [test.expression]
            if all(isinstance(value, exp.Literal | exp.Boolean) for value in values):
                yield test
