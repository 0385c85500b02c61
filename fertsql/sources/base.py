"""What the rest of the package needs to know of a source, whatever its format."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sqlglot import exp

from fertsql import schema
from fertsql._version import __version__
from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.sources import naming, outdated
from fertsql.sources.manifest import (
    OPTIONAL,
    POOLED,
    READINGS,
    VERSION,
    repeat_warnings,
    saved_warnings,
)


class Labels(list[str]):
    """A column's labels in order, with the numeric code of each that has one."""

    def __init__(self, texts: Iterable[str], codes: Mapping[str, float]) -> None:
        super().__init__(texts)
        self.codes = dict(codes)


class Source:
    """A survey, readable as `women` and `pregnancies` in the connection that it was loaded into.

    Standard columns have the names and kinds of `fertsql.schema`; optional ones that the source
    lacks are absent. A covariate with value labels holds the labels as text. Optional tables are
    left alone until `load_table` asks for them.

    Attributes:
        description: What to call it in messages: file names, not whole paths.
        names: The name of each survey, by its value of `survey`. Empty if nothing tells them.
        variable_labels: What the covariates mean, by their folded names.
        labels: For each loaded column with value labels, the labels in the order of their codes.
        presets: Those that its files were read with, as far as that is known.
        rescaled: Whether its weights were rescaled to numbers of women that the user gave.
        reviewed: Whether its kind of sample was looked at, when it was converted or simulated.
        refusals: By standard column, or BIRTHS, MOTHER_IDS or MOTHERS_ONLY: the cause and the
            remedy with which the analyses that need it are refused.
        pooled: For each survey of a pool, what its rows cannot show: the columns that are `absent`
            from it alone, and its own `refusals`.
        simulated: Whether `fertsql simulate` made any of the data. Every copy keeps this.
        truth: The true values that a simulated survey was written with. A pool or a copy has none.
        readings: For data that were stored, which version read them from what kind of file.
        audit: The audit saved with a survey folder, if its files are unchanged since.
        table_audits: The same for the optional tables that have been loaded.
    """

    def __init__(self, description: str) -> None:
        self.description = description
        self.names: dict[str, str] = {}
        self.variable_labels: dict[str, str] = {}
        self.labels: dict[str, list[str]] = {}
        self.presets: set[str | None] = set()
        self.rescaled = False
        self.reviewed = False
        self.refusals: dict[str, list[str]] = {}
        self.pooled: dict[str, dict[str, Any]] = {}
        self.simulated = False
        self.truth: Mapping[str, Any] = {}
        self.readings: list[outdated.Reading] = []
        self.audit: dict[str, Any] | None = None
        self.table_audits: dict[str, dict[str, Any]] = {}
        self._saved: list[Mapping[str, Any]] = []  # what manifests say of optional tables
        self._loaded: dict[str, tuple[exp.Expr | None, list[messages.Message]]] = {}

    @property
    def codes(self) -> dict[str, dict[str, float]]:
        """For each column whose labels stand for numbers, the number of each label."""
        return {name: own.codes for name, own in self.labels.items() if isinstance(own, Labels)}

    @property
    def unloaded(self) -> Sequence[str]:
        """Columns of the women's file that `load_columns` could add."""
        return ()

    def load_columns(self, names: Sequence[str]) -> None:
        """Add these columns of `unloaded` to `women`."""

    def variables(self, columns: Sequence[str]) -> list[str]:
        """What this kind of file calls these standard columns."""
        return []

    def load_of_children(self, name: str) -> bool:
        """Add a column of the births' own file to `pregnancies`, and say whether there was one."""
        return False

    def load_table(self, name: str) -> exp.Expr | None:
        """Where an optional table is, or None. It is read once; its warnings come every time."""
        if name not in self._loaded:
            with messages.capture() as said:
                relation = self._read_table(name)
                for saved in self._saved:
                    repeat_warnings(saved.get(name, {}))
                outdated.warn(self.readings, name)
            self._loaded[name] = relation, said
        relation, said = self._loaded[name]
        for message in said:
            messages.send(message)
        return relation

    def load_tables(self) -> list[str]:
        """Read every optional table that the data have, and give their names."""
        for name in schema.optional_tables():
            try:
                self.load_table(name)
            except FertsqlError as error:
                fact = f"The table {name} cannot be read, so it is left out. {error.cause}"
                messages.warn(fact, error.remedy)
        return [name for name, (relation, _) in self._loaded.items() if relation]

    def heed(self, manifest: Mapping[str, Any], columns: Iterable[str]) -> dict[str, list[str]]:
        """Take in the manifest of women with these columns, and repeat its warnings.

        Gives its labels.
        """
        self.simulated |= manifest.get("source") == "simulated" or manifest.get("simulated") is True
        self.truth = {} if self._saved else manifest.get("truth", {})
        self._saved.append(manifest.get(OPTIONAL, {}))
        repeat_warnings(manifest)
        found = outdated.readings(manifest, list(columns))
        self.readings += [reading for reading in found if reading not in self.readings]
        self.presets |= {reading.preset for reading in found}
        outdated.warn(self.readings)
        self.names = naming.stored_names(manifest, self.description)
        usual = {k: v for one in found for k, v in naming.usual_labels(one.preset).items()}
        self.variable_labels = usual | manifest.get("variable_labels", {}) | self.variable_labels
        self.reviewed |= bool(manifest.get("reviewed", manifest))
        self.refusals |= manifest.get("refusals", {})
        self.pooled |= manifest.get(POOLED, {})
        labels, codes = manifest.get("labels", {}), manifest.get("codes", {})
        return {n: Labels(texts, codes[n]) if n in codes else texts for n, texts in labels.items()}

    def manifest(self, opening: Iterable[messages.Message]) -> dict[str, Any]:
        """The manifest for a copy, given what was said as the data were opened."""
        held = {name: said for name, (relation, said) in self._loaded.items() if relation}
        return {
            "format_version": schema.FORMAT_VERSION,
            VERSION: __version__,
            "source": self.description,
            **({READINGS: [one._asdict() for one in self.readings]} if self.readings else {}),
            "simulated": self.simulated,
            "reviewed": self.reviewed,
            "names": self.names,
            "variable_labels": self.variable_labels,
            "labels": self.labels,
            "codes": self.codes,
            "refusals": self.refusals,
            **({POOLED: self.pooled} if self.pooled else {}),
            **saved_warnings(opening),
            OPTIONAL: {name: saved_warnings(said) for name, said in held.items()},
        }

    def require_unchanged(self) -> None:
        """Refuse to go on if a file that is queried in place is not the one that was opened."""

    def close(self) -> None:
        """Remove any temporary files."""

    def _read_table(self, name: str) -> exp.Expr | None:
        """Make an optional table readable, if the data have it."""
