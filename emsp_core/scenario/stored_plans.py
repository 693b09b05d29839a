"""Kept plans as JSON, and back. Each has its own rules, and its own candidates where they are not the scenario's."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from emsp_core.common.json_field import Field
from emsp_core.errors import InputError
from emsp_core.rules import Problem
from emsp_core.scenario import stored_results, stored_rules, stored_sites
from emsp_core.search import Result
from emsp_core.sites import Sites


def check(plans: Mapping[str, Result]) -> None:
    named = isinstance(plans, Mapping) and all(isinstance(name, str) and name.strip() for name in plans)
    if not named or not all(isinstance(plan, Result) for plan in plans.values()):
        raise InputError('The plans must map names to results, such as {"Low budget": solve(problem)}.')


def write(plans: Mapping[str, Result], scenario_sites: dict[str, Any]) -> dict[str, Any]:
    """`scenario_sites` is as stored. Candidates that several plans share are stored once."""
    check(plans)
    sets, kept = [scenario_sites], []

    @cache
    def number_of(sites: Sites, *others: Sites) -> int:
        if (stored := stored_sites.write(sites, others)) not in sets:
            sets.append(stored)
        return sets.index(stored)

    for name, plan in plans.items():
        asked = plan.question
        rules, result = stored_rules.write(asked.given, asked.sites), stored_results.write(plan, asked)
        kept.append(
            {"name": name, "sites": number_of(asked.sites, *asked.other_sites), "rules": rules, "result": result}
        )
    return {"kept": kept, "sites": sets[1:]}


def read(field: Field, scenario_sites: Sites, intact: bool) -> tuple[dict[str, Result], list[str]]:
    """The plans, and why any were set aside. One bad plan does not cost the others, or the scenario."""
    stored_sets, sets = field["sites"].each(), {0: scenario_sites}
    plans: dict[str, Result] = {}
    warnings = []
    for stored in field["kept"].each():
        name = stored["name"].text()
        try:
            if not name.strip() or name in plans:
                raise stored_results.Stale("it has no name of its own")
            if (number := stored["sites"].whole()) > len(stored_sets):
                raise stored_results.Stale("its candidates are not in the file")
            if number not in sets:
                sets[number] = stored_sites.read(stored_sets[number - 1])
            problem = Problem(sets[number], **stored_rules.read(stored["rules"]))
            plans[name] = stored_results.read(stored["result"], problem, intact)
        except stored_results.Stale as reason:
            warnings.append(f"The plan “{name}” was set aside, because {reason}.")
        except InputError as error:
            warnings.append(f"The plan “{name}” was set aside. {error}")
    return plans, warnings
