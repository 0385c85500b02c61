"""Write large simulated survey files for the benchmarks."""

from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from fertsql.base.resources import EXAMPLE

BLOCK = 2_000
SLOTS = 20
ID_WIDTH = 15
MISSING = {"int8": 101, "int16": 32741}  # how Stata writes "."


def block_of_women(columns: int, histories: str) -> pd.DataFrame:
    """The histories (b for births, p for pregnancies) and the preset's variables, then padding."""
    random = np.random.default_rng(1)

    def draw(low: int, high: int, kind: str = "int8") -> np.ndarray:
        return random.integers(low, high + 1, BLOCK).astype(kind)

    birth = 1440 - draw(15 * 12, 50 * 12 - 1, "int16")
    union = birth + draw(16 * 12, 24 * 12, "int16")
    children = np.clip((1440 - union) // 40, 0, draw(1, 6))
    married = union < 1440
    table = {
        "caseid": ["x" * ID_WIDTH] * BLOCK,
        "v000": ["IA7"] * BLOCK,
        "v001": draw(1, 30_000, "int32"),
        "v005": draw(100_000, 3_000_000, "int32"),
        "v008": draw(1440, 1440, "int16"),
        "v011": birth,
        "v021": draw(1, 30_000, "int32"),
        "v022": draw(1, 2_500, "int16"),
        "v201": children.astype("int8"),
        "v312": np.where(children > 1, 6, 0).astype("int8"),
        "v317": np.where(children > 1, union + 30 * children, MISSING["int16"]).astype("int16"),
        "v502": married.astype("int8"),
        "v509": np.where(married, union, MISSING["int16"]).astype("int16"),
    }
    table |= {name: draw(0, 1) for name in ("v213", "v405")}
    table |= {f"v{n:03}": draw(1, 3) for n in (13, 23, 24, 25, 106, 190, 214, 367, 602, 605, 613)}
    for slot in range(1, SLOTS + 1):
        date = union + 30 * (children - slot + 1)
        for number, value in {3: date, 4: draw(1, 2), 5: 1, 7: None, 20: 9, 32: 1}.items():
            kind = "int16" if number in (3, 7) else "int8"
            filled = (children >= slot) & (value is not None)
            column = np.where(filled, 0 if value is None else value, MISSING[kind]).astype(kind)
            table |= {f"{history}{number}_{slot:02}": column for history in histories}
    padding = draw(0, 9)
    return pd.DataFrame(table | {f"s{n}": padding for n in range(columns - len(table))})


def write_stata(path: Path, women: int, columns: int, histories: str = "bp") -> None:
    """Let pandas write the header, then repeat one block of records with new ids."""
    block = block_of_women(columns, histories)
    zeros = {name: np.zeros(1, kind) for name, kind in block.dtypes.iloc[2:].items()}
    sample = pd.concat([block.iloc[:1, :2], pd.DataFrame(zeros)], axis=1)
    sample.to_stata(path, write_index=False, version=114, byteorder="<")
    records = block.to_records(index=False, column_dtypes={"caseid": f"S{ID_WIDTH}", "v000": "S3"})
    header = bytearray(path.read_bytes()[: -records.itemsize])
    header[6:10] = women.to_bytes(4, "little")
    with path.open("wb") as file:
        file.write(header)
        for first in range(0, women, BLOCK):
            records["caseid"] = np.char.rjust(np.arange(first, first + BLOCK).astype(str), ID_WIDTH)
            file.write(records[: women - first].tobytes())


def write_csv(folder: Path, women: int) -> None:
    """A survey folder as women.csv and pregnancies.csv: the example, repeated with new ids."""
    folder.mkdir()
    size = len(duckdb.read_parquet(str(EXAMPLE / "women.parquet")))
    for table in ("women", "pregnancies"):
        duckdb.sql(
            """
            SELECT stored.* REPLACE (copy * $size + woman_id AS woman_id)
            FROM range($copies) AS copies (copy), read_parquet($file) AS stored
            WHERE copy * $size + woman_id <= $women
            ORDER BY 1
            """,
            params={
                "size": size,
                "copies": women // size + 1,
                "file": str(EXAMPLE / f"{table}.parquet"),
                "women": women,
            },
        ).write_csv(str(folder / f"{table}.csv"))
