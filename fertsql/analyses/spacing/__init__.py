"""When births come: first births, the intervals between births, and the months after one."""
