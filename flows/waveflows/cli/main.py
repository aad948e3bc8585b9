"""The entry point, and its exit status."""

import sys
from collections.abc import Sequence

from cyclopts import CycloptsError

from waveflows.cli import file_commands, flow_commands, query_commands  # noqa: F401  # they register
from waveflows.cli.app import app
from waveflows.errors import ValidationFailed
from wavetasks import InputError

BROKE, BAD_INPUT, FAILED_VALIDATION = 1, 2, 3


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    again = " Run the same command again to resume." if "run" in arguments[:1] else ""
    if "--overwrite" in arguments:
        again = again.replace(" to resume", ", without --overwrite, to resume")
    try:
        app(arguments, exit_on_error=False, print_error=False)
    except (CycloptsError, InputError) as error:
        return _complain(f"error: {error}", BAD_INPUT)
    except ValidationFailed:
        return FAILED_VALIDATION
    except KeyboardInterrupt:
        return _complain(f"Stopped.{again}", BROKE)
    except Exception as error:
        if "--verbose" in arguments:
            raise
        cause = str(error).strip().partition("\n")[0].rstrip(".")
        from wavestore.failures import StoreError

        kind = "" if type(error) in (StoreError, RuntimeError) else f"{type(error).__name__}: "
        return _complain(f"error: {kind}{cause}.{again}", BROKE)
    return 0


def _complain(message: str, status: int) -> int:
    from wavetasks.text import printable

    print(printable(message), file=sys.stderr)
    return status
