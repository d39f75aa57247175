import pytest

from fem3d.verification.suite import find_problems, run_problem


@pytest.mark.slow
@pytest.mark.parametrize("problem", find_problems(), ids=lambda problem: f"{problem.group}-{problem.name}")
def test_problem_meets_its_references(problem):
    verdict = run_problem(problem)
    assert verdict.passed, verdict.failure or [check for check in verdict.checks if not check.passed]
