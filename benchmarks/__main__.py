"""Measures the speed targets, and prints them as Markdown. Run it on an idle machine.

    python -m benchmarks [FOLDER] [--only speed,goals,...] [--long]

It needs only bundled and generated data. A folder of instances and yardsticks adds rows. Ratios come from runs side by
side in this process.
"""

import argparse
import platform
from importlib import import_module
from pathlib import Path

import psutil

from benchmarks.measuring import print_table

TOPICS = ("speed", "tight", "planning", "goals", "widest", "matrices", "roads")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--only", default=",".join(TOPICS), help="any of: %(default)s")
    parser.add_argument("--long", action="store_true", help="the tables that take long, in place of the others")
    options = parser.parse_args()
    if unknown := set(options.only.split(",")) - set(TOPICS):
        parser.error(f"There is no topic {min(unknown)!r}.")
    print(f"{psutil.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    for topic in options.only.split(","):
        module = import_module(f"benchmarks.{topic}")
        for table in getattr(module, "long_tables" if options.long else "tables", lambda _: ())(options.folder):
            print_table(table)


if __name__ == "__main__":
    main()
