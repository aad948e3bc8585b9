"""The entry point, and its exit status."""

import sys
from collections.abc import Sequence

from cyclopts import CycloptsError

from waveflows.cli import (  # noqa: F401  # they register
    file_commands,
    flow_commands,
    init_command,
    query_commands,
    startup,
)
from waveflows.cli.app import app
from waveflows.cli.interrupts import ending_on_interrupt
from waveflows.errors import ValidationFailed
from wavetasks import InputError
from wavetasks.text import printable

BROKE, BAD_INPUT, FAILED_VALIDATION = 1, 2, 3


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status. By default it is that of the process."""
    if arguments is not None:
        return _run(arguments)
    arguments = sys.argv[1:]
    startup.own_process()
    if "--verbose" in arguments or "serve" in arguments[:1]:
        return _run(arguments)  # these show a log, to its end
    with ending_on_interrupt(f"Stopped.{_how_to_resume(arguments)}", BROKE):
        return _run(arguments)


def _run(arguments: Sequence[str]) -> int:
    again = _how_to_resume(arguments)
    try:
        app(arguments, exit_on_error=False, print_error=False)
    except (CycloptsError, InputError) as error:
        return _print_error(f"error: {error}", BAD_INPUT)
    except ValidationFailed:
        return FAILED_VALIDATION
    except KeyboardInterrupt:
        return _print_error(f"Stopped.{again}", BROKE)
    except Exception as error:
        if "--verbose" in arguments:
            raise
        cause = str(error).strip().partition("\n")[0].rstrip(".")
        from wavestore.failures import StoreError  # Saves 1.5 s of start-up for `--help`.

        kind = (
            ""
            if type(error) is RuntimeError or isinstance(error, StoreError)
            else f"{type(error).__name__}: "
        )
        return _print_error(f"error: {kind}{cause}.{again}", BROKE)
    return 0


def _how_to_resume(arguments: Sequence[str]) -> str:
    if "run" not in arguments[:1]:
        return ""
    if "--overwrite" in arguments:
        return " Run the same command again, without --overwrite, to resume."
    return " Run the same command again to resume."


def _print_error(message: str, status: int) -> int:
    print(printable(message), file=sys.stderr)
    return status
