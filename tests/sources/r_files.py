"""Write R's serialized form (version 3), as saveRDS and save do."""

import struct

NULL = struct.pack(">i", 254)
NA = bytes.fromhex("7ff00000000007a2")


def numbers(*values):
    return struct.pack(f">{len(values)}i", *values)


def tagged_na(letter):
    return NA[:3] + letter.encode() + NA[4:]


def text(value):
    if value is None:
        return numbers(9, -1)
    return numbers(9 | 8 << 12, len(value.encode())) + value.encode()


def symbol(name):
    return numbers(1) + text(name)


def pairs(members):
    return b"".join(numbers(2 | 1 << 10) + symbol(k) + v for k, v in members.items()) + NULL


def vector(kind, cells, attributes):
    named = {name.rstrip("_"): value for name, value in attributes.items()}
    head = numbers(kind | bool(named) << 9, len(cells))
    return head + b"".join(cells) + (pairs(named) if named else b"")


def texts(*values, **attributes):
    return vector(16, [text(value) for value in values], attributes)


def integers(*values, kind=13, **attributes):
    return vector(kind, [numbers(-(2**31) if v is None else v) for v in values], attributes)


def reals(*values, **attributes):
    cells = [
        NA if v is None else v if isinstance(v, bytes) else struct.pack(">d", v) for v in values
    ]
    return vector(14, cells, attributes)


def sequence(first, count):
    """As R keeps first:last."""
    about = [symbol("compact_intseq"), symbol("base"), integers(13)]
    listed = b"".join(numbers(2) + part for part in about) + NULL
    return numbers(238) + listed + reals(count, first, 1) + NULL


def compiled_function():
    """function() g(), as R keeps it once it has been called."""
    call = numbers(6) + NULL + numbers(0) + symbol("g") + numbers(0) + NULL
    code = numbers(21, 1) + integers(12, 1) + numbers(2) + call + numbers(14) + reals(1)
    return numbers(3 | 1 << 10, 253) + NULL + code


def listing(members, **attributes):
    return vector(19, list(members.values()), {"names": texts(*members), **attributes})


def tibble(**columns):
    return listing(columns, class_=texts("tbl_df", "tbl", "data.frame"))


def rds(item):
    return b"X\n" + numbers(3, 0x40301, 0x30500, 5) + b"UTF-8" + item


def rda(**items):
    return b"RDX3\n" + rds(pairs(items))
