import ycs_fast as ycs

from .test_dispatcher import TWO


def test_each_reason_is_named():
    live = ycs.Dispatcher(TWO.replace(release=[0, 5000, 0, 0], precedence=[(2, 0)], crane_start=[1, 25]))
    live.broken(1, 10)
    live.orders(10)
    assert live.why("b").startswith("it has an order, for crane 0; its truck is not due until 5000")
    assert live.why("c") == "no crane reaches it until crane 1 is repaired"
    assert live.why("a") == "no crane reaches 'c' until crane 1 is repaired; it waits for its predecessor 'c'"
    live.started("c", 1, 20)
    live.cancel("d", 30)
    assert (live.why("c"), live.why("d")) == ("it is under way on crane 1, since 20", "it is cancelled")
    live.arrived("a", 6000)
    live.finished("c", 6000)
    assert live.why("c") == "it finished at 6000"
    assert "its truck was due at 5000, and has not arrived" in live.why("b")


def test_it_counts_the_tasks_that_come_first_and_changes_nothing():
    block = ycs.Instance([100] * 600, 1, slots=[1] * 600, release=range(1, 120_000, 200))
    live, unasked = ycs.Dispatcher(block), ycs.Dispatcher(block)
    assert live.orders(0) == unasked.orders(0)
    assert live.why(1).endswith("1 task comes before it on that crane")
    assert live.why(40) == "its truck is not due until 8001; 40 tasks come before it in the zone of crane 0"
    assert live.why(599).endswith("599 tasks come before it in the block")
    assert live.orders(900) == unasked.orders(900)
