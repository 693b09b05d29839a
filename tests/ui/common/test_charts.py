from emsp_core.search import GoalStep, Step
from emsp_ui.common.charts import convergence_table


def test_a_goal_that_goes_low_closes_its_gap_like_a_spread_that_goes_high():
    low = convergence_table({"": [GoalStep(0, None, 1), GoalStep(1, 100, 90), GoalStep(2, 95, 95)]})
    high = convergence_table({"": [Step(0, None, 9000, 0), Step(1, 100, 110, 0), Step(2, 105, 105, 0)]})
    for steps in (low, high):
        assert steps["gap"].tolist()[1:] == [0.1, 1e-7]
        assert steps["Proved limit"].isna().tolist() == [True, False, False], "the trivial bound is left out"
