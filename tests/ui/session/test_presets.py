import pytest

from emsp_core import Problem, solve
from emsp_core.questions import judge, sized_to
from emsp_core.readers.generate import random_sites
from emsp_ui.explore.wishes import WISHES
from emsp_ui.session.presets import PRESETS
from emsp_ui.session.state import bundled


def problem_of(preset):
    problem = Problem(bundled(preset.dataset) if preset.dataset else random_sites(*preset.random), **preset.rules)
    return sized_to(judge(problem, list(preset.plan))) if preset.plan else problem


@pytest.mark.slow
@pytest.mark.parametrize("title", PRESETS)
def test_every_example_is_solved_with_its_rules_in_force(title):
    problem = problem_of(PRESETS[title])
    assert all(getattr(problem, name) == value for name, value in PRESETS[title].rules.items())
    result = solve(problem, gap=0.01, time_limit=120)
    assert result.status == "optimal" and len(result.selected) > 1


def test_every_question_has_an_example():
    goals = [problem_of(preset).goal_words for preset in PRESETS.values()]
    assert all(wish.goal in goals for wish in WISHES)
