"""Before any row is read: which rules a survey's files can serve, and which columns those need."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from fertsql import schema
from fertsql.base.errors import FertsqlError
from fertsql.base.names import fold
from fertsql.sources import histories
from fertsql.sources.detection import Found
from fertsql.sources.mapping import binding
from fertsql.sources.mapping.binding import Bound, History
from fertsql.sources.mapping.parsing import OWN
from fertsql.sources.mapping.rules import Operation, Rule, Rules, SurveyMapping
from fertsql.sources.readers.table import RawTable


@dataclass(frozen=True)
class Plan:
    found: Found
    women: Bound
    covariates: Bound
    operations: list[Operation]
    filters: histories.Filters
    slots: list[Bound]
    link: Rules  # the woman's id in a births' file, in step with the women's rules for it

    @classmethod
    def of(cls, found: Found) -> "Plan":
        mapping, table = found.mapping, found.women
        women = dict(binding.bind(mapping.women.columns, table))
        for target, name in mapping.named:
            binding.require(name, [table, *(h.table for h in found.histories.values())], target)
        link: Rules = ()
        if not found.history.wide and ("woman_id" in women or not found.mothers_only):
            women["woman_id"], link = linking(found, found.history, mapping.women.columns)
        return cls(
            found,
            women,
            binding.bind(mapping.covariates, table),
            _operations(mapping.women.operations, table),
            histories.conditions(mapping.women, binding.plain(table)),
            histories.bind_slots(found.history),
            link,
        )

    def women_keys(self) -> set[str]:
        return (
            _keys([self.women, self.covariates, *self._operation_dates()])
            | {key for operation in self.operations for key in operation.when}
            | set(histories.filter_keys(self.filters))
            | _survey_keys(self.found.mapping).intersection(self.found.women.positions)
        )

    def history_keys(self, history: History, link: Rules) -> set[str]:
        filters = [histories.conditions(history.section, find) for find in history.finders]
        return (
            _keys([*histories.bind_slots(history), {"woman_id": link}])
            | {key for found in filters for key in histories.filter_keys(found)}
            | self.telling_keys().intersection(history.table.positions)
        )

    def telling_keys(self) -> set[str]:
        """The columns that tell apart the surveys in one file."""
        mapping = self.found.mapping
        dates = {} if mapping.preset == OWN else {"interview_cmc": self.women["interview_cmc"]}
        return {fold(mapping.survey_column or ""), *_keys([dates])}

    def women_dates(self) -> set[str]:
        return date_keys([self.women, *self._operation_dates()])

    def feeding(self) -> set[str]:
        """The columns of the women's file that her standard columns are made from."""
        return _keys([{name: rules for name, rules in self.women.items() if name != "woman_id"}])

    def offered(self) -> dict[str, str]:
        """For each column that could be a covariate, by key, the name that it would go by."""
        table, own = self.found.women, self.found.mapping.preset == OWN
        taken = set(map(fold, self.covariates))
        if (self.found.history.wide and own) or self.found.mothers_only:
            taken |= _keys(self.slots)
        return {
            key: table.spelling(key) if own else key
            for key in table.positions
            if not schema.kind_of("women", key) and key not in taken
        }

    def _operation_dates(self) -> list[Bound]:
        return [{"sterilization_cmc": operation.date} for operation in self.operations]


def date_keys(bounds: Iterable[Bound]) -> set[str]:
    """The columns that dates are made from."""
    return _keys({name: b[name] for name in b if name.endswith("_cmc")} for b in bounds)


def _keys(bounds: Iterable[Bound]) -> set[str]:
    return {key for b in bounds for rules in b.values() for rule in rules for key in rule.sources}


def _survey_keys(mapping: SurveyMapping) -> set[str]:
    """The columns that the mapping's [survey] section speaks of."""
    conditions = [] if isinstance(mapping.calendar, str) else [*mapping.calendar.values()]
    if not isinstance(mapping.ever_married, bool | None):
        conditions.append(mapping.ever_married)
    names = [mapping.survey_column, mapping.children_ever_born, *(n for c in conditions for n in c)]
    return {fold(name) for name in names if name}


def _operations(operations: Iterable[Operation], table: RawTable) -> list[Operation]:
    found = []
    for operation in operations:
        bound = binding.bind({"flag": (operation.flag,), "date": operation.date}, table)
        if "flag" in bound:
            found.append(replace(operation, flag=bound["flag"][0], date=bound.get("date", ())))
    return found


def linking(found: Found, history: History, columns: Bound) -> tuple[Rules, Rules]:
    """The rules for the woman's id in the women's file and, in step, in a file of its own."""
    women, births = found.women, history.table
    ours = columns.get("woman_id", ())
    pairs: list[tuple[Rule | None, Rule | None]]
    if theirs := history.section.columns.get("woman_id"):
        mothers = binding.available(ours, binding.plain(women))
        children = binding.bind({"woman_id": theirs}, births)["woman_id"]
        pairs = list(zip(mothers[:1], children[:1], strict=False))
    else:
        pairs = [(r.bound(binding.plain(women)), r.bound(binding.plain(births))) for r in ours]
    usable = [(mother, child) for mother, child in pairs if mother and child]
    if not usable:
        lacking = births if binding.available(ours, binding.plain(women)) else women
        what = "births to their mothers" if history is found.history else f"{history.name} to women"
        raise FertsqlError(
            f"{lacking.name} has no column {' or '.join(map(str, ours)) or 'woman_id'} to link "
            f"{what}. Add it, or name the column for woman_id in a --mapping."
        )
    return tuple(pair[0] for pair in usable), tuple(pair[1] for pair in usable)
