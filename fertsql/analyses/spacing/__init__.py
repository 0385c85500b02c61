"""When births come: first births, progression to the next, and the months after one."""
