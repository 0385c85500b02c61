"""Before any row is read: which rules a survey's files can serve, and which columns those need."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from fertsql.base.errors import FertsqlError
from fertsql.base.names import fold
from fertsql.sources import histories
from fertsql.sources.detection import Found
from fertsql.sources.folder import kind_of
from fertsql.sources.mapping import binding
from fertsql.sources.mapping.binding import Bound
from fertsql.sources.mapping.parsing import OWN
from fertsql.sources.mapping.rules import Condition, Operation, Rule, Rules, SurveyMapping
from fertsql.sources.readers.table import Table


@dataclass(frozen=True)
class Plan:
    found: Found
    women: Bound
    covariates: Bound
    operations: list[Operation]
    filters: dict[bool, Condition]
    slots: list[Bound]
    link: Rules  # the woman's id in a births' file, in step with the women's rules for it

    @classmethod
    def of(cls, found: Found) -> "Plan":
        mapping, table = found.mapping, found.women
        women = dict(binding.bind(mapping.women.columns, table))
        for target, name in mapping.named:
            binding.require(name, [table, found.history.table], target)
        link: Rules = ()
        if found.history.wide:
            binding.require_every_slot(found.history)
        else:
            women["woman_id"], link = _link(found)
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
        conditions = [*self.filters.values(), *(operation.when for operation in self.operations)]
        return (
            _keys([self.women, self.covariates, *self._operation_dates()])
            | {key for condition in conditions for key in condition}
            | _survey_keys(self.found.mapping).intersection(self.found.women.positions)
        )

    def history_keys(self) -> set[str]:
        history = self.found.history
        filters = [histories.conditions(history.section, find) for find in history.finders]
        return (
            _keys([*self.slots, {"woman_id": self.link}])
            | {key for found in filters for condition in found.values() for key in condition}
            | {fold(self.found.mapping.survey_column or "")}.intersection(history.table.positions)
        )

    def date_keys(self) -> tuple[set[str], set[str]]:
        """The columns that hold dates, for the women and for the pregnancies."""

        def dated(bounds: Iterable[Bound]) -> set[str]:
            return _keys({n: b[n] for n in b if n.endswith("_cmc")} for b in bounds)

        return dated([self.women, *self._operation_dates()]), dated(self.slots)

    def feeding(self) -> set[str]:
        """The columns of the women's file that her standard columns are made from."""
        return _keys([{name: rules for name, rules in self.women.items() if name != "woman_id"}])

    def offered(self) -> dict[str, str]:
        """For each column that could be a covariate, by key, the name that it would go by."""
        table, own = self.found.women, self.found.mapping.preset == OWN
        taken = set(map(fold, self.covariates))
        if self.found.history.wide and own:
            taken |= _keys(self.slots)
        return {
            key: table.spelling(key) if own else key
            for key in table.positions
            if not kind_of("women", key) and key not in taken
        }

    def _operation_dates(self) -> list[Bound]:
        return [{"sterilization_cmc": operation.date} for operation in self.operations]


def _keys(bounds: Iterable[Bound]) -> set[str]:
    return {key for b in bounds for rules in b.values() for rule in rules for key in rule.sources}


def _survey_keys(mapping: SurveyMapping) -> set[str]:
    """The columns that the mapping's [survey] section speaks of."""
    conditions = [] if isinstance(mapping.calendar, str) else [*mapping.calendar.values()]
    if not isinstance(mapping.ever_married, bool | None):
        conditions.append(mapping.ever_married)
    names = [mapping.survey_column, mapping.children_ever_born, *(n for c in conditions for n in c)]
    return {fold(name) for name in names if name}


def _operations(operations: Iterable[Operation], table: Table) -> list[Operation]:
    found = []
    for operation in operations:
        bound = binding.bind({"flag": (operation.flag,), "date": operation.date}, table)
        if "flag" in bound:
            found.append(replace(operation, flag=bound["flag"][0], date=bound.get("date", ())))
    return found


def _link(found: Found) -> tuple[Rules, Rules]:
    """The rules for the woman's id in the women's file and, in step, in the births' file."""
    women, births = found.women, found.history.table
    ours = found.mapping.women.columns.get("woman_id", ())
    pairs: list[tuple[Rule | None, Rule | None]]
    if theirs := found.history.section.columns.get("woman_id"):
        mothers = binding.available(ours, binding.plain(women))
        children = binding.bind({"woman_id": theirs}, births)["woman_id"]
        pairs = list(zip(mothers[:1], children[:1], strict=False))
    else:
        pairs = [(r.bound(binding.plain(women)), r.bound(binding.plain(births))) for r in ours]
    usable = [(mother, child) for mother, child in pairs if mother and child]
    if not usable:
        lacking = births if binding.available(ours, binding.plain(women)) else women
        raise FertsqlError(
            f"{lacking.name} has no column {' or '.join(map(str, ours)) or 'woman_id'} to link "
            "births to their mothers. Add it, or name the column for woman_id in a --mapping."
        )
    return tuple(pair[0] for pair in usable), tuple(pair[1] for pair in usable)
