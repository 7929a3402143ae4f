"""The process in which submissions run."""

from contextlib import closing

from frictions.course.grading.jobs import Limits
from frictions.course.grading.worker import Worker
from frictions.course.sets.personal import PRACTICE, own_numbers
from frictions.course.sets.source import parse
from tests.course.helpers import TAX


def test_what_the_key_calls_is_compiled_before_a_students_clock_starts():
    use = "from frictions.procurement.shocks import between\nbetween(0.0, 1.0, 0.2, 0.5)\n"
    text = TAX.read_text().replace("```python answer\n", f"```python answer\n{use}", 1)
    problems = parse(text, "tax")
    cell = use.splitlines()[0] + "\nraise OSError(between.compiled.signatures)"
    with closing(Worker(problems)) as worker:
        run = worker.run(own_numbers(problems, PRACTICE), {0: cell}, [], Limits(60, 1000))
    assert "float64" in run.errors[0]
