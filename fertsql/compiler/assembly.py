"""Assemble a step, and every step that it reads, into one statement with one flat WITH list.

In a step, a name after FROM or JOIN is, in this order: one of its own CTEs; an argument from a
caller; an input (`women`, `pregnancies`, `windows`); another step. `step(name := value)` passes a
relation or a parameter, which the steps below that one see as well.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache

import sqlglot
from sqlglot import exp

from fertsql.compiler import catalog, constants
from fertsql.compiler.simplifying import simplified

_STORED = "stored"

# A name's meaning: the CTE that holds a relation, or the value of a $parameter.
Meaning = str | exp.Expr
Scope = Mapping[str, Meaning]


def stored(relation: exp.Expr) -> exp.Expr:
    """A copy whose tables are taken as tables of the database, and never as steps."""
    relation = relation.copy()
    for table in relation.find_all(exp.Table):
        table.meta[_STORED] = True
    return relation


def assemble(
    step: str, inputs: Mapping[str, exp.Expr], parameters: Mapping[str, exp.Expr]
) -> exp.Query:
    """The statement for `step`. Inputs are SELECTs, and may themselves read steps."""
    for name in parameters.keys() - catalog.parameters().keys():
        raise ValueError(f"${name} is not declared in any catalog.toml")
    assembly = _Assembly(inputs)
    for relation in inputs.values():
        assembly.taken |= {table.name.lower() for table in _tables(relation, stored=True)}
    scope = {f"${name}": value for name, value in parameters.items()}
    query = assembly.expand(step, scope, set())
    assert isinstance(query, exp.Query)
    if assembly.ctes:
        query.set("with_", exp.With(expressions=assembly.ctes))
    query.comments = None if step in inputs else catalog.header(step)
    return query


def output_names(statement: exp.Query) -> list[str]:
    """The columns of a step that names them all, or that is `SELECT * FROM` one that does."""
    bodies = {cte.alias: cte.this for cte in statement.ctes}
    while statement.named_selects == ["*"]:
        union = isinstance(statement, exp.Union)
        statement = statement.this if union else bodies[statement.args["from_"].name]
    return statement.named_selects


@cache
def _parsed(step: str) -> exp.Expr:
    text = catalog.step_files()[step].read_text(encoding="utf-8")
    return sqlglot.parse_one("\n".join(text.splitlines()[len(catalog.header(step)) :]), "duckdb")


def _tables(tree: exp.Expr, *, stored: bool) -> list[exp.Table]:
    return [table for table in tree.find_all(exp.Table) if table.meta.get(_STORED, False) == stored]


@dataclass
class _Assembly:
    inputs: Mapping[str, exp.Expr]
    ctes: list[exp.CTE] = field(default_factory=list)
    taken: set[str] = field(default_factory=set)
    # For each step, its CTEs so far, with what the names that each one read meant at the time.
    made: dict[str, list[tuple[dict[str, Meaning | None], str]]] = field(default_factory=dict)

    def expand(self, step: str, scope: Scope, read: set[str]) -> exp.Expr:
        """Add the step's CTEs and return its final SELECT. `read` gets the names looked up."""
        tree = (self.inputs[step] if step in self.inputs else _parsed(step)).copy()
        placeholders = list(tree.find_all(exp.Placeholder))
        for placeholder in placeholders:
            read.add(f"${placeholder.name}")
            placeholder.replace(_parameter(placeholder.name, scope).copy())
        tree = simplified(tree) if placeholders else tree
        constants.lists_to_rows(tree)
        own: dict[str, str] = {}
        for cte in tree.args["with_"].pop().expressions if tree.args.get("with_") else ():
            self._link(cte.this, own, scope, read)
            own[cte.alias] = self._add(cte.alias, cte.this, cte.args["alias"].comments, step)
        self._link(tree, own, scope, read)
        return tree

    def _link(self, tree: exp.Expr, own: Mapping[str, str], scope: Scope, read: set[str]) -> None:
        for table in _tables(tree, stored=False):
            call = table.this
            if isinstance(call, exp.Identifier) or call.name in catalog.step_files():
                written = call.name
                name = self._resolve(call, own, scope, read)
                table.set("this", exp.to_identifier(name))
                if not table.alias and name != written:
                    table.set("alias", exp.TableAlias(this=exp.to_identifier(written)))

    def _resolve(self, call: exp.Expr, own: Mapping[str, str], scope: Scope, read: set[str]) -> str:
        name = call.name
        if not isinstance(call, exp.Anonymous):
            if name in own:
                return own[name]
            read.add(name)
            if name in scope:
                return str(scope[name])
        arguments: dict[str, Meaning] = {}
        for argument in call.expressions:
            value = argument.expression
            is_relation = isinstance(value, exp.Column | exp.Anonymous) and not value.meta.get("$")
            if is_relation:
                arguments[argument.name] = self._resolve(value, own, scope, read)
            else:
                arguments[f"${argument.name}"] = value
        inner: set[str] = set()
        made = self._instance(name, {**scope, **arguments}, inner)
        read |= inner - arguments.keys()
        return made

    def _instance(self, step: str, scope: Scope, read: set[str]) -> str:
        for meanings, name in self.made.get(step, ()):
            if all(scope.get(key) == meaning for key, meaning in meanings.items()):
                read |= meanings.keys()
                return name
        if step not in self.inputs and step not in catalog.step_files():
            raise ValueError(f"no step, input or argument is called {step}")
        body = self.expand(step, scope, read)
        if step in self.inputs:
            name = self._add(f"input_{step}", body, None, step)
        else:
            name = _passed_on(body) or self._add(step, body, catalog.header(step), step)
        self.made.setdefault(step, []).append(({key: scope.get(key) for key in read}, name))
        return name

    def _add(self, wanted: str, body: exp.Expr, comments: list[str] | None, step: str) -> str:
        name, number = wanted, 1
        while name in self.taken:
            number += 1
            name = f"{wanted}_{number}"
        self.taken.add(name)
        cte = exp.CTE(this=body, alias=exp.TableAlias(this=exp.to_identifier(name)))
        cte.comments = list(comments) if comments else None
        cte.meta["step"] = step
        self.ctes.append(cte)
        return name


def _passed_on(body: exp.Expr) -> str | None:
    """The CTE's name, if the body is no more than `SELECT * FROM cte`."""
    clauses = {key for key, value in body.args.items() if value}
    if clauses == {"expressions", "from_"} and body.expressions == [exp.Star()]:
        source = body.args["from_"].this
        if isinstance(source, exp.Table) and isinstance(source.this, exp.Identifier):
            return source.name
    return None


def _parameter(name: str, scope: Scope) -> exp.Expr:
    given = scope.get(f"${name}")
    if isinstance(given, exp.Expr):
        given.meta["$"] = True  # a value, even where it is a macro's argument and looks like a name
        return given
    declared = catalog.parameters()[name]
    if declared.default is None and not declared.optional:
        raise ValueError(f"${name} has no default and was not given")
    return constants.literal(declared.default)
