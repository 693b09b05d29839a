"""How it works: the question, the proof and the verdicts, in pictures."""

import math

import streamlit as st

from emsp_core.common import words
from emsp_core.exports import wording
from emsp_ui.how_it_works import example, pictures


def side_by_side(*panels: tuple[str, str]) -> None:
    for column, (picture, caption) in zip(st.columns(len(panels)), panels, strict=True):
        column.image(picture, caption, width="stretch")


towns, best, apart = example.sites(), example.best(), example.best(example.SEPARATION)
most, fewest = example.most_that_fit(), example.fewest_that_cover()
huddled, huddled_spread = example.huddled()

with st.container(horizontal_alignment="center"), st.container(width=880):
    st.header("How it works", anchor=False)
    st.write("The app finds the most spread-out choice of sites that keeps your rules, and proves that none is better.")

    st.subheader("1. Spread is the sum of all the distances", anchor=False)
    st.write(f"Choose {example.COUNT} of these {len(towns)} made-up towns, join every pair, and add up the lines.")
    side_by_side(
        (pictures.selection(towns, huddled), f"A poor choice: {huddled_spread:,.0f} km"),
        (pictures.selection(towns, best.selected), f"The best choice: {best.objective:,.0f} km"),
    )

    st.subheader("2. Your rules shape the answer", anchor=False)
    st.write(
        "Left alone, the best choice crowds the rim, where a site is far from most of the others. A **separation** "
        "keeps neighbours apart. Capacities, budgets and quotas narrow the choice in the same way."
    )
    side_by_side(
        (
            pictures.selection(towns, best.selected, lines=False),
            f"No rule: the closest pair is {best.closest_pair:.0f} km apart",
        ),
        (
            pictures.selection(towns, apart.selected, lines=False, separation=example.SEPARATION),
            f"At least {example.SEPARATION:.0f} km apart: the spread is {apart.objective:,.0f} km",
        ),
    )

    st.subheader("3. A ceiling rules out the choices that were never tried", anchor=False)
    st.write(
        f"Even here there are {math.comb(len(towns), example.COUNT):,} choices. For 50 sites out of 3,000, their "
        f"number has {len(str(math.comb(3000, 50)))} digits. But spread is shaped like a hill, and a straight line "
        "that touches a hill passes above all the rest of it. So each choice that is tried puts a ceiling on all the "
        "others, and the next try is made where the ceiling is highest."
    )
    side_by_side(
        (pictures.roof([-0.7, 0.85]), "Two tries: a high ceiling"),
        (pictures.roof([-0.7, 0.85, 0.075, -0.3125]), "Four tries: the ceiling nearly rests on the top"),
    )

    st.subheader("4. When the ceiling meets the best found, that is the proof", anchor=False)
    rounds = example.rounds()
    shown = st.slider("Step through the rounds of a real solve", 1, len(rounds), len(rounds))
    step = rounds[shown - 1]
    assert step.selected and step.lower and step.upper
    gap = step.upper / step.lower - 1
    verdict = "Proved best" if gap <= wording.PROOF_GAP else f"The best is at most {words.percent(gap)} better"
    side_by_side(
        (pictures.selection(towns, step.selected), f"Best found by round {shown}: {step.lower:,.0f} km"),
        (pictures.closing_in(rounds, shown), f"Ceiling: {step.upper:,.0f} km. {verdict}"),
    )

    st.subheader("5. Other questions take two proofs", anchor=False)
    st.write(
        "Ask how many sites fit, or how few reach everyone, and that number is pushed and proved first. Many choices "
        "often tie on it, so the app then proves which of those is the most spread out."
    )
    side_by_side(
        (
            pictures.selection(towns, most.selected, lines=False, separation=example.SEPARATION),
            f"At {example.SEPARATION:.0f} km apart, {len(most.selected)} towns fit and no more",
        ),
        (
            pictures.selection(towns, fewest.selected, lines=False, separation=2 * example.RADIUS),
            f"{len(fewest.selected)} towns, and no fewer, have all the others within {example.RADIUS:.0f} km",
        ),
    )

    st.subheader("6. What the verdict tells you", anchor=False)
    st.markdown(
        """
| The app says | It means |
|---|---|
| **Proved best** | No choice that keeps your rules beats this one by more than one part in a million. |
| **Within 0.02% of the best** | The solve stopped early. This choice keeps every rule, and none beats it by more. |
| **Best found, largest count not proved** | A goal's search stopped early. The app shows the limit that it proved. |
| **No selection keeps these rules** | That is proved too. The app names the rules that clash, and a value that works. |
| **Stopped before finding a selection** | Time ran out before any choice was found. Allow more time. |

Every choice that you see has been checked against your own data, rule by rule, without relying on the solver.
"""
    )
    with st.expander("The mathematics"):
        st.markdown(
            r"""
With $Q$ the distances and $x$ a 0/1 vector of chosen sites, the spread is $f(x) = \tfrac12\langle Qx, x\rangle$.
Straight-line and great-circle distances make $f$ concave among selections of one size, so the tangent at any $y$
of that size is a *cut*: $f(x) \le \langle Qy, x\rangle - f(y)$. An integer program finds the highest point under the
cuts so far, which gives both the ceiling and the next $y$.

This is the method of Bui, Spiers and Loxton, *Cutting Plane Algorithms are Exact for Euclidean Max-Sum Problems*.
The app's own algorithm adds tighter cuts, and sets aside the sites that provably cannot be in a best choice.
"""
        )
    with st.container(horizontal=True):
        st.page_link("pages/explore.py", label="Try it on a map", icon=":material/explore:")
        st.page_link("pages/compare.py", label="Race the algorithms", icon=":material/timer:")
