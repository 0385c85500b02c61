"""Assemble a step, and every step that it reads, into one statement with one flat WITH list.

In a step, a name after FROM or JOIN is, in this order: one of its own CTEs; an argument from a
caller; an input (`women`, `pregnancies`, `windows`); another step. `step(name := value)` passes a
relation or a parameter, which the steps below that one see as well.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import ClassVar

import sqlglot
from sqlglot import exp

from fertsql.compiler import catalog, constants
from fertsql.compiler.simplifying import simplified
from fertsql.compiler.trees import clauses, is_stored, nodes, point, take_ctes

_PARAMETER = re.compile(r"\$([a-z_]+)")
_REMARK = re.compile(r"--.*|'[^']*'")

# A name's meaning: the CTE that holds a relation, or the value of a $parameter.
Meaning = str | exp.Expr
Scope = Mapping[str, Meaning]


def assemble(
    step: str, inputs: Mapping[str, exp.Expr], parameters: Mapping[str, exp.Expr]
) -> exp.Query:
    """The statement for `step`. Inputs are SELECTs, and may themselves read steps."""
    for name in parameters.keys() - catalog.parameters().keys():
        raise ValueError(f"${name} is not declared in any catalog.toml")
    assembly = Assembly(inputs)
    tables = (table for relation in inputs.values() for table in nodes(relation, exp.Table))
    assembly.taken = {table.name.lower() for table in tables if is_stored(table)}
    scope = {f"${name}": value for name, value in parameters.items()}
    query = assembly.expand(step, scope, set())
    assert isinstance(query, exp.Query)
    if assembly.ctes:
        query.set("with_", exp.With(expressions=assembly.ctes))
    query.comments = None if step in inputs else _header(step, scope)
    query.meta["names"] = assembly.names
    return query


def selected_from(statement: exp.Query, alias: str, items: Sequence[exp.Expr | str]) -> exp.Select:
    """A SELECT around the statement, which takes over its CTEs and its header."""
    ctes, comments = take_ctes(statement), statement.pop_comments()
    outer = exp.select(*items, copy=False).from_(statement.subquery(alias, copy=False), copy=False)
    outer.set("with_", exp.With(expressions=ctes))
    outer.comments = comments
    outer.meta.update(statement.meta)
    return outer


def bodies_of(statement: exp.Query) -> dict[str, exp.Expr]:
    return {cte.alias: cte.this for cte in statement.ctes}


def output_names(statement: exp.Query) -> list[str]:
    """The columns of a statement, with each * spelled out."""
    return names_of(statement, bodies_of(statement))


def names_of(query: exp.Expr, bodies: Mapping[str, exp.Expr]) -> list[str]:
    """The columns of a SELECT that reads the CTEs `bodies`."""
    if isinstance(query, exp.Table | exp.Values) and query.alias_column_names:
        return query.alias_column_names
    if isinstance(query, exp.Table):
        return names_of(bodies[query.name], bodies)
    if not isinstance(query, exp.Select):
        return names_of(query.this, bodies)
    return [item.output_name for item in items_of(query, bodies)]


def items_of(select: exp.Select, bodies: Mapping[str, exp.Expr]) -> list[exp.Expr]:
    parts = (select.args.get("from_"), *(select.args.get("joins") or ()))
    sources = [part.this for part in parts if part]
    items: list[exp.Expr] = []
    for item in select.selects:
        if not item.is_star or isinstance(item, exp.Subquery):
            items.append(item)
            continue
        for source in (one for one in sources if item.text("table") in ("", one.alias_or_name)):
            table = source.alias_or_name if sources[1:] else None
            items += [exp.column(name, table) for name in names_of(source, bodies)]
    return items


def calls_in(tree: exp.Expr) -> list[exp.Table]:
    """Where it reads a name, or a step with arguments."""
    return [
        table
        for table in nodes(tree, exp.Table)
        if not is_stored(table)
        if isinstance(table.this, exp.Identifier) or table.this.name in catalog.step_files()
    ]


def fill(tree: exp.Expr, scope: Scope, read: set[str]) -> bool:
    """Put in the values of its parameters, and say whether it had any."""
    placeholders = nodes(tree, exp.Placeholder)
    for placeholder in placeholders:
        read.add(f"${placeholder.name}")
        placeholder.replace(parameter(placeholder.name, scope).copy())
    return bool(placeholders)


def _header(step: str, scope: Scope) -> list[str]:
    """With the value of each parameter that is a plain number or text, or else its name."""

    def worded(found: re.Match[str]) -> str:
        declared = catalog.parameters().get(found[1])
        value = scope.get(found[0]) or constants.literal(declared and declared.default)
        return value.name if isinstance(value, exp.Literal) else found[1]

    return [_PARAMETER.sub(worded, line) for line in catalog.header(step)]


@cache
def parsed(step: str) -> exp.Expr:
    text = catalog.step_files()[step].read_text(encoding="utf-8")
    lines = text.splitlines()[len(catalog.header(step)) :]
    return sqlglot.parse_one(_REMARK.sub(_plain_remark, "\n".join(lines)), "duckdb")


def _plain_remark(found: re.Match[str]) -> str:
    """A literal stays. A comment loses the $ of its parameters, and one for the linter goes."""
    if found[0].startswith("'"):
        return found[0]
    return "" if "noqa" in found[0] else _PARAMETER.sub(r"\1", found[0])


@dataclass
class Assembly:
    joint: ClassVar = "_"  # between the parts of a name that is made up for a CTE

    inputs: Mapping[str, exp.Expr]
    ctes: list[exp.CTE] = field(default_factory=list)
    taken: set[str] = field(default_factory=set)
    names: dict[str, str] = field(default_factory=dict)  # the CTE for each name in the files
    # For each step, its CTEs so far, with what the names that each one read meant at the time.
    made: dict[str, list[tuple[dict[str, Meaning | None], str]]] = field(default_factory=dict)

    def expand(self, step: str, scope: Scope, read: set[str]) -> exp.Expr:
        """Add the step's CTEs and return its final SELECT. `read` gets the names looked up."""
        tree = (self.inputs[step] if step in self.inputs else parsed(step)).copy()
        if fill(tree, scope, read):
            tree = simplified(tree)
            constants.lists_to_rows(tree)
        own: dict[str, str] = {}
        for cte in take_ctes(tree):
            self._link(cte.this, own, scope, read)
            comments = cte.args["alias"].comments
            own[cte.alias] = passed_on(cte.this) or self.add(cte.alias, cte.this, comments, step)
            self.names.setdefault(cte.alias, own[cte.alias])
        self._link(tree, own, scope, read)
        return tree

    def _link(self, tree: exp.Expr, own: Mapping[str, str], scope: Scope, read: set[str]) -> None:
        for table in calls_in(tree):
            point(table, self.resolve(table.this, own, scope, read))

    def resolve(self, call: exp.Expr, own: Mapping[str, str], scope: Scope, read: set[str]) -> str:
        name = call.name
        if not isinstance(call, exp.Anonymous):
            if name in own:
                return own[name]
            read.add(name)
            if name in scope:
                return str(scope[name])
        arguments = self.arguments(call, own, scope, read)
        inner: set[str] = set()
        made = self._instance(name, {**scope, **arguments}, inner)
        read |= inner - arguments.keys()
        return made

    def arguments(
        self, call: exp.Expr, own: Mapping[str, str], scope: Scope, read: set[str]
    ) -> dict[str, Meaning]:
        arguments: dict[str, Meaning] = {}
        for argument in call.expressions:
            value = argument.expression
            is_relation = isinstance(value, exp.Column | exp.Anonymous) and not value.meta.get("$")
            if is_relation:
                arguments[argument.name] = self.resolve(value, own, scope, read)
                self.names.setdefault(argument.name, str(arguments[argument.name]))
            else:
                arguments[f"${argument.name}"] = value
        return arguments

    def _instance(self, step: str, scope: Scope, read: set[str]) -> str:
        for meanings, name in self.made.get(step, ()):
            if all(scope.get(key) == meaning for key, meaning in meanings.items()):
                read.update(meanings)
                return name
        if step not in self.inputs and step not in catalog.step_files():
            raise ValueError(f"no step, input or argument is called {step}")
        body = self.expand(step, scope, read)
        if step in self.inputs:
            name = self.add(f"input{self.joint}{step}", body, None, step)
        else:
            name = passed_on(body) or self.add(step, body, _header(step, scope), step)
        if name != step and self.names.get(step) != step:
            self.names[step] = name
        self.made.setdefault(step, []).append(({key: scope.get(key) for key in read}, name))
        return name

    def add(self, wanted: str, body: exp.Expr, comments: list[str] | None, step: str) -> str:
        name, number = wanted, 1
        while name in self.taken:
            number += 1
            name = f"{wanted}{self.joint}{number}"
        self.taken.add(name)
        cte = exp.CTE(this=body, alias=exp.TableAlias(this=exp.to_identifier(name)))
        cte.comments = list(comments) if comments else None
        cte.meta["step"] = step
        self.ctes.append(cte)
        return name


def passed_on(body: exp.Expr, *, calls: bool = False) -> str | None:
    """The CTE's name, if the body is no more than `SELECT * FROM cte`; with `calls`, or a step."""
    if clauses(body) == {"expressions", "from_"} and body.expressions == [exp.Star()]:
        source = body.args["from_"].this
        if isinstance(source, exp.Table) and (calls or isinstance(source.this, exp.Identifier)):
            return str(source.this.name)
    return None


def parameter(name: str, scope: Scope) -> exp.Expr:
    given = scope.get(f"${name}")
    if isinstance(given, exp.Expr):
        given.meta["$"] = True  # a value, even where it is a macro's argument and looks like a name
        return given
    declared = catalog.parameters()[name]
    if declared.default is None and not declared.optional:
        raise ValueError(f"${name} has no default and was not given")
    return constants.literal(declared.default)
