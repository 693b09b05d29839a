"""What is asked of a problem: its best selection, a goal, a sweep, why not, what else, and how good a plan is."""

from emsp_core.questions.alternatives import next_best
from emsp_core.questions.check import Check, Plan, judge, sized_to
from emsp_core.questions.overlap import always_chosen, change
from emsp_core.questions.why_not import WhyNot
from emsp_core.questions.widest import estimate_widest

__all__ = ["Check", "Plan", "WhyNot", "always_chosen", "change", "estimate_widest", "judge", "next_best", "sized_to"]
