"""The `emsp` command."""

import io
import os
import sys
from collections.abc import Sequence

from emsp_core.cli import commands, terminal
from emsp_core.cli.commands import Exit
from emsp_core.cli.options import make_parser
from emsp_core.errors import EmspError, InputError


def main(argv: Sequence[str] | None = None) -> int:
    """Runs one command and returns its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a place's name must not crash a console that cannot show it
            stream.reconfigure(errors="replace")
    try:
        arguments = make_parser().parse_args(argv)
        code = commands.BY_NAME[arguments.command](arguments)
        sys.stdout.flush()
    except EmspError as error:
        terminal.tell(f"error: {error}")
        return Exit.BAD_INPUT if isinstance(error, InputError) else Exit.FAULT
    except MemoryError:
        terminal.tell("error: Ran out of memory. Use fewer sites, or the algorithm auto.")
        return Exit.FAULT
    except KeyboardInterrupt:
        terminal.tell("Stopped.")
        return Exit.STOPPED
    except BrokenPipeError:  # as in `emsp solve … | head`; Python would complain again when it flushes at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Exit.FAULT
    return code
