"""The exposure engine's sparse rows, and their running sum into cells."""

from dataclasses import dataclass

import numpy as np

from fertsql.numeric.arrays import Floats, Ints, running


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

    def cells(self, row: Ints, rows: int, shape: tuple[int, ...], widths: Ints) -> Floats:
        """Add them up, each in the given row, into an array of `rows` x `shape`.

        In memory the rows are side by side, so that numpy works along them and not along a few
        bins. Whatever is computed from the array keeps that layout.
        """
        place = self.cell * np.int64(rows) + row if rows > 1 else self.cell

        def added(values: Floats) -> Floats:
            sums = np.zeros((*shape, rows))
            np.add.at(sums.reshape(-1), place, values)
            return np.moveaxis(sums, -1, 0)

        if self.carry is None:
            return added(self.amount)
        carried = running(np.add, added(self.carry))
        if (widths == 1).all():  # in a bin of one month, amount and carry are the same
            return carried
        # Each bin gets what the one before it carries, and the first gets nothing.
        cells = added(self.amount)
        carried[..., :-1] *= widths[1:].astype(np.float64)
        cells[..., 1:] += carried[..., :-1]
        return cells
