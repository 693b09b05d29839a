"""The `emsp` command. The library is imported only once a command needs it."""

import io
import os
import sys
from collections.abc import Sequence

from emsp_core.cli import terminal
from emsp_core.cli.parser import make_parser
from emsp_core.cli.terminal import Exit
from emsp_core.errors import EmspError


def main(argv: Sequence[str] | None = None) -> int:
    """Runs one command and returns its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a place's name must not crash a console that cannot show it
            stream.reconfigure(errors="replace")
    argv = sys.argv[1:] if argv is None else argv
    try:
        with terminal.quit_on_interrupt():
            arguments = make_parser(argv[:1]).parse_args(argv)
            from emsp_core.cli import commands
        code: int = getattr(commands, arguments.command)(arguments)
        sys.stdout.flush()
    except EmspError as error:
        return terminal.report(error)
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
