"""The solvers, each imported only when it is asked for."""

from importlib import import_module
from importlib.util import find_spec

from emsp_core.errors import InputError
from emsp_core.solvers.solver import Solver

_SOLVERS = {
    "highs": ("Highs", "highspy", "pip install highspy"),
    "cbc": ("Cbc", "pulp", "pip install 'pulp<4'"),
    "scip": ("Scip", "pyscipopt", "pip install pyscipopt"),
}
SOLVERS = tuple(_SOLVERS)


def installed_solvers() -> list[str]:
    """The solvers that can be used here; the first is the default."""
    return [name for name, (_, package, _) in _SOLVERS.items() if find_spec(package)]


def make_solver(name: str | None = None) -> Solver:
    name = name or next(iter(installed_solvers()), "cbc")
    if name not in _SOLVERS:
        raise InputError(f"There is no solver {name!r}. Use one of {', '.join(SOLVERS)}.")
    kind, package, cure = _SOLVERS[name]
    if not find_spec(package):
        others = " or ".join(installed_solvers())
        raise InputError(
            f"The solver {name} is not installed. Run `{cure}`" + (f", or use {others}." if others else ".")
        )
    solver: Solver = getattr(import_module(f"{__name__}.{name}"), kind)()
    return solver
