import pytest

from hxlab.errors import InputError
from hxlab.pipeline.many_points import read_ahead


@pytest.mark.parametrize("count", [0, 1, 2, 3, 20])
def test_reading_ahead_keeps_the_order_and_puts_an_error_in_its_place(count):
    def blocks():
        yield from range(count)
        raise InputError("a bad line")

    assert list(read_ahead(range(count))) == list(range(count))
    seen = []
    with pytest.raises(InputError, match="a bad line"):
        seen.extend(read_ahead(blocks()))
    assert seen == list(range(count))


def test_a_table_that_is_left_halfway_is_closed():
    closed = []

    def blocks():
        try:
            yield from range(100)
        finally:
            closed.append(True)

    ahead = read_ahead(blocks())
    assert [next(ahead) for _ in range(5)] == list(range(5))
    ahead.close()
    assert closed == [True]
