"""The exposure engine's sparse rows, and their running sum into cells."""

from dataclasses import dataclass

import numpy as np

from fertsql.numeric.arrays import Floats, Ints


@dataclass(frozen=True)
class Entries:
    """See `amount` and `carry` in cell_changes.sql."""

    cell: Ints  # position in the flattened shape
    amount: Floats
    carry: Floats | None = None

    def __getitem__(self, rows: slice | Ints) -> "Entries":
        amount = self.amount[rows]
        if self.carry is None or self.carry is self.amount:
            return Entries(self.cell[rows], amount, None if self.carry is None else amount)
        return Entries(self.cell[rows], amount, self.carry[rows])

    def scaled(self, factors: Floats) -> "Entries":
        amount = self.amount * factors
        if self.carry is None or self.carry is self.amount:
            return Entries(self.cell, amount, None if self.carry is None else amount)
        return Entries(self.cell, amount, self.carry * factors)

    def cells(self, row: Ints, rows: int, shape: tuple[int, ...], widths: Ints) -> Floats:
        """Add them up, each in the given row, into an array of `rows` x `shape`.

        In memory the rows are side by side, so that numpy works along them and not along a few
        bins. Whatever is computed from the array keeps that layout.
        """
        return self.add_to(_rows_first(np.zeros((*shape, rows))), row, widths)

    def add_to(self, cells: Floats, row: Ints, widths: Ints) -> Floats:
        """The same, on top of what `cells` holds, which has that layout."""
        place = self.cell * np.int64(len(cells)) + row if len(cells) > 1 else self.cell
        monthly = (widths == 1).all()  # in a bin of one month, amount and carry are the same
        if self.carry is None or not monthly:
            np.add.at(np.moveaxis(cells, 0, -1).reshape(-1), place, self.amount)
        if self.carry is None:
            return cells
        changes = np.zeros((*cells.shape[1:], len(cells)))
        np.add.at(changes.reshape(-1), place, self.carry)
        carried = _rows_first(changes.cumsum(axis=-2, out=changes))
        if monthly:
            cells += carried
        else:
            # Each bin gets what the one before it carries, and the first gets nothing.
            carried[..., :-1] *= widths[1:].astype(np.float64)
            cells[..., 1:] += carried[..., :-1]
        return cells


def _rows_first(cells: Floats) -> Floats:
    return np.moveaxis(cells, -1, 0)
