"""Give the `series` of a step as numbers, which group and travel much faster than text."""

from collections.abc import Sequence

from sqlglot import exp

from fertsql.compiler.assembly import output_names

SERIES = "series"


def numbered(statement: exp.Query, series: Sequence[str], unread: Sequence[str] = ()) -> exp.Query:
    """Keep only these series, each as its position among them, and leave out `unread` columns."""
    number: exp.Expr = exp.column(SERIES)
    if names := _only_names(statement):
        for name in names:
            name.replace(_position(name, series))
    else:
        number = _position(number, series)
    others = [name for name in output_names(statement) if name not in (SERIES, *unread)]
    ctes = statement.args["with_"].pop()
    outer = (
        exp.select(*others, exp.cast(number, "SMALLINT").as_("series_number"))
        .from_(statement.subquery("named", copy=False), copy=False)
        .where(number < len(series), copy=False)
    )
    outer.set("with_", ctes)
    return outer


def _position(name: exp.Expr, series: Sequence[str]) -> exp.Expr:
    """Past the last, for a name that is not among them."""
    if name.is_string:
        return exp.convert(series.index(name.name) if name.name in series else len(series))
    case = exp.case(name.copy()).else_(exp.convert(len(series)), copy=False)
    for position, text in enumerate(series):
        case = case.when(exp.Literal.string(text), exp.convert(position), copy=False)
    return case


def _only_names(statement: exp.Query) -> list[exp.Expr]:
    """The values that name series, if the statement does nothing with them but pass them on."""
    values: list[exp.Expr] = []
    found = list(statement.find_all(exp.Identifier, exp.Union))
    for identifier in (node for node in found if isinstance(node, exp.Identifier)):
        if identifier.this != SERIES or identifier.quoted:
            continue
        holder = identifier.parent
        if isinstance(holder, exp.Alias):
            values += _outcomes(holder.this)
        elif not (holder and isinstance(holder.parent, exp.Select | exp.Group)):
            return []
    in_step = all(
        SERIES not in union.this.named_selects
        or {SERIES, "*"} & set(union.expression.named_selects)
        for union in found
        if isinstance(union, exp.Union)
    )
    return values if in_step else []


def _outcomes(value: exp.Expr) -> list[exp.Expr]:
    if not isinstance(value, exp.Case):
        return [value]
    results = [*(arm.args["true"] for arm in value.args["ifs"]), value.args.get("default")]
    return [outcome for result in results if result for outcome in _outcomes(result)]
