"""The time limit of a claim, when one limit stands within another."""

import threading

import pytest

from symbolic.proof.deadline import OutOfTime, within


def test_a_limit_that_ends_while_an_inner_one_starts_still_stops_the_work():
    stopped = []

    def start_limits_for_ever():
        while True:
            within(5, lambda: None)

    def try_often():
        for _ in range(200):
            with pytest.raises(OutOfTime):
                within(0.002, start_limits_for_ever)
            stopped.append(True)

    worker = threading.Thread(target=try_often, daemon=True)
    worker.start()
    worker.join(120)
    assert len(stopped) == 200
