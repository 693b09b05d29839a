"""What the command line, the app and the report say of a result. All of it is plain text, never markup."""

import math
from decimal import ROUND_FLOOR

from emsp_core.common.words import ceiling, counted, distance, duration, number, percent
from emsp_core.rules import Constraint, Problem, Variable, verify
from emsp_core.search import Result
from emsp_core.sites import site_list

PROOF_GAP = 1.000001e-6
"""A looser gap than the default is the user's choice to make, but we do not call its result the best."""


def verdict(result: Result) -> str:
    """How good the result is known to be, such as "Proved best" or "Within 0.02% of the best"."""
    if result.status == "infeasible":
        return "No selection keeps these rules"
    if result.status == "unknown":
        return "Stopped before finding a selection"
    if widest_is_open(result):
        return "Best found, largest separation not proved"
    if is_proved_best(result):
        return "Proved best"
    if result.is_alternative:
        return "Proved next best" if _is_proved(result) else "An alternative, not proved next best"
    gap = result.gap
    if gap is None or not 0 < gap < 1:
        return "Best found, not proved"
    return f"Within {percent(gap)} of the best"


def is_proved_best(result: Result) -> bool:
    return _is_proved(result) and not result.is_alternative


def _is_proved(result: Result) -> bool:
    return result.status == "optimal" and result.gap is not None and result.gap <= PROOF_GAP


def widest_is_open(result: Result) -> bool:
    """Whether the search for the largest separation stopped short of its ceiling."""
    reached, most = result.problem.separation, result.separation_ceiling
    return result.status == "feasible" and most is not None and reached != "max" and most > reached * (1 + 1e-6)


def widest(result: Result) -> str | None:
    """What is known of the largest separation, if it was asked for."""
    reached, most = result.problem.separation, result.separation_ceiling
    if most is None or not result.selected or reached == "max":
        return None
    achieved = f"{number(reached, 6, ROUND_FLOOR)} {result.unit}"
    if not widest_is_open(result):
        return f"The largest possible separation is {achieved}"
    return f"A separation of {achieved} works; none above {ceiling(most, result.unit)} can"


def difference(best: Result, other: Result) -> str:
    """What another selection loses, and which sites it swaps."""
    sites, before, after = best.problem.sites, set(best.selected), set(other.selected)
    loss = 1 - (other.objective or 0.0) / best.objective if best.objective else 0.0
    parts = [
        f"{percent(abs(loss))} {'less' if loss > 0 else 'more'} spread" if abs(loss) > 1e-12 else "The same spread"
    ]
    if other.status != "optimal":
        parts[0] += " (not proved)"
    if added := [site for site in other.selected if site not in before]:
        parts.append(f"Adds {site_list(sites, added)}")
    if dropped := [site for site in best.selected if site not in after]:
        parts.append(f"Drops {site_list(sites, dropped)}")
    return ". ".join(parts) + "."


def figures(result: Result) -> list[tuple[str, str]]:
    """The headline figures, as label and value."""
    rows = []
    if result.selected:
        rows.append(("Sites chosen", f"{len(result.selected):,} of {result.sites:,}"))
    if result.closest_pair is not None:
        rows.append(("Average distance", distance(result.average_distance, result.unit)))
        rows.append(("Closest pair", distance(result.closest_pair, result.unit)))
        rows.append(("Sum of distances", distance(result.objective, result.unit)))
    return [*rows, ("Time taken", duration(result.seconds))]


def rules_in_words(problem: Problem) -> list[str]:
    """One short sentence per rule, with no full stop."""
    rules = [_count_rule(problem), *_separation_rule(problem), *_amount_rules(problem)]
    if problem.include:
        rules.append(f"Always choose {site_list(problem.sites, tuple(problem.include))}, counted toward every rule")
    if problem.exclude:
        rules.append(f"Never choose {site_list(problem.sites, tuple(problem.exclude))}")
    if problem.min_per_group or problem.max_per_group is not None:
        other = " other" if problem.quotas else ""
        rules.append(f"{_sites_range(problem.min_per_group, problem.max_per_group)} per{other} {problem.group}")
    for value, (least, most) in problem.quotas.items():
        rules.append(f"{_sites_range(least, most)} where {problem.group} is {value or 'blank'}")
    rules += [_constraint_rule(constraint) for constraint in problem.constraints]
    rules += [_variable_rule(variable) for variable in problem.variables]
    return [rule[0].upper() + rule[1:] for rule in rules]


def usage(result: Result) -> list[str]:
    """Used against allowed: one sentence for the capacity and one for the budget, if there are such rules."""
    problem, lines = result.problem, []
    if not result.selected:
        return []
    if problem.capacity is not None:
        used = number(problem.capacities[result.indices].sum(), 8)
        limits = _range(problem.limit("min_capacity"), problem.limit("max_capacity"))
        lines.append(f"Total {problem.capacity}: {used}, against {limits}")
    if (budget := problem.limit("budget")) is not None:
        spent = number(verify.total_cost(problem, result.indices), 8)
        lines.append(f"Budget used: {spent} of {number(budget, 8)}")
    return lines


def _count_rule(problem: Problem) -> str:
    if problem.count is not None:
        return f"Choose {counted(problem.count)}"
    if problem.max_count is None and (problem.min_count or 1) == 1:
        return "Choose any number of sites"
    return f"Choose {_sites_range(problem.min_count, problem.max_count)}"


def _separation_rule(problem: Problem) -> list[str]:
    if problem.separation == "max":
        return ["Keep the sites as far apart as the other rules allow"]
    if not problem.separation:
        return []
    apart = f"{number(problem.separation, 6, ROUND_FLOOR)} {problem.space.unit}"
    if problem.separation_rule == "pairwise":
        return [f"No two sites closer than {apart}"]
    return [f"At most one chosen site closer than {apart} to any candidate"]


def _amount_rules(problem: Problem) -> list[str]:
    def limit(name: str) -> str:
        given, amount = getattr(problem, name), number(problem.limit(name), 8)  # type: ignore[arg-type]
        return f"{amount} ({given.strip()} of the total)" if isinstance(given, str) and "%" in given else amount

    rules = []
    if problem.max_capacity is not None:
        rules.append(f"Total {problem.capacity} at most {limit('max_capacity')}")
    if problem.unit_cost is not None:
        fixed = "" if problem.cost is None else f"{problem.cost} plus "
        rules.append(f"Handle a demand of {limit('min_capacity')}, each site within its {problem.capacity}")
        return [*rules, f"Total {fixed}{problem.unit_cost} × amount handled at most {limit('budget')}"]
    if problem.min_capacity is not None:
        rules.append(f"Total {problem.capacity} at least {limit('min_capacity')}")
    if problem.budget is not None:
        rules.append(f"Total {problem.cost} within a budget of {limit('budget')}")
    return rules


def _constraint_rule(constraint: Constraint) -> str:
    terms = [f"{number(weight, 8)} × {name}" for name, weight in constraint.variables.items()]
    if constraint.weights is not None:
        terms.insert(0, f"total {constraint.weights if isinstance(constraint.weights, str) else 'weight'}")
    total = " + ".join(terms).replace(" + -", " − ") or "0"
    return f"Rule “{constraint.name}”: {total} is {_range(constraint.at_least, constraint.at_most)}"


def _variable_rule(variable: Variable) -> str:
    kind = "a whole number" if variable.integer else "a number"
    return f"The variable {variable.name} is {kind}, {_range(variable.lower, variable.upper)}"


def _sites_range(least: int | None, most: int | None) -> str:
    if most == 0:
        return "no sites"
    if not least and most is None:
        return "any number of sites"
    return f"{_range(least or None, most)} site{'' if (most or least) == 1 else 's'}"


def _range(least: float | None, most: float | None) -> str:
    low, high = (None if limit is None or math.isinf(limit) else number(limit, 8) for limit in (least, most))
    if low and high:
        return f"exactly {low}" if least == most else f"{low} to {high}"
    return f"at least {low}" if low else f"at most {high}" if high else "without limit"
