"""``make coverage`` is too slow for a test, but its studies must still reach the workers."""

from importlib import import_module

import cloudpickle
import pytest

from frictions import WINGS


@pytest.mark.parametrize("wing", WINGS)
def test_every_study_can_be_sent_to_a_worker(wing):
    studies = import_module(f"benchmarks.coverage.{wing}").STUDIES
    sent = cloudpickle.loads(cloudpickle.dumps(studies))
    assert [study.design for study in sent] == [study.design for study in studies] != []
