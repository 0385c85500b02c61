"""Threads that draw at once get their own plots, and leave matplotlib's settings alone."""

from concurrent.futures import ThreadPoolExecutor

import matplotlib

import fertsql


def test_threads_draw_what_one_would(tmp_path):
    results = [fertsql.potential(years=years) for years in (2, 3, 4, 5)]

    def drawn(number):
        path = tmp_path / f"{number}.svg"
        fertsql.plot(results[number], path)
        return path.read_bytes()

    alone = [drawn(number) for number in range(4)]
    settings = matplotlib.rcParams.copy()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(drawn, range(4))) == alone
    assert dict.items(matplotlib.rcParams) == dict.items(settings)
