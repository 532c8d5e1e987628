"""The `wavebank` command: opens the window, or runs a command and turns its outcome into an exit status.

Most of its imports are late, so that a signal is handled while they load.
"""

import os
import sys
from collections.abc import Sequence

from app.interruptions import end_on_signals, safe_point, stopping_on_signals


def main(argv: Sequence[str] | None = None) -> int:
    try:
        with stopping_on_signals(until_exit=argv is None):
            return _run(list(sys.argv[1:] if argv is None else argv))
    except KeyboardInterrupt:
        return _refuse("Stopped.")
    except OSError as error:  # such as a full disk under what --help prints
        return _refuse(_described(error))


def _run(words: Sequence[str]) -> int:
    from app.cli.arguments import COMMANDS
    from app.cli.terminal import standard_streams

    can_print = sys.stderr is not None  # the double-click application cannot
    with standard_streams():
        if words and words[0] in COMMANDS:
            return _run_command(words)
        return _open_window(words, can_print)


def _run_command(words: Sequence[str]) -> int:
    import logging

    from app.cli.arguments import COMMANDS, command_parser
    from app.cli.images import RefusalError
    from app.cli.invocation import invoked
    from app.cli.late_log import start_log_when_needed
    from app.cli.terminal import flush
    from app.cli.wildcards import expand_paths
    from app.formats.errors import WavebankError

    args = command_parser(words[0]).parse_intermixed_args(words[1:])
    start_log_when_needed()
    logger = logging.getLogger(__name__)
    try:
        expand_paths(args)
        with invoked(words, args):
            COMMANDS[words[0]].run(args)
        flush()
    except (RefusalError, WavebankError) as error:
        message = str(error)
    except OSError as error:
        message = _described(error)
    except Exception as error:
        if os.environ.get("WAVEBANK_DEBUG"):
            raise
        safe_point()
        logger.exception("The command %s failed.", words[0])
        message = f"Unexpected error: {error!r}. WAVEBANK_DEBUG=1 shows the details for a bug report."
    else:
        return 0
    safe_point()  # a library may have turned an interruption into this error
    logger.warning("wavebank %s: %s", words[0], message)
    return _refuse(message)


def _described(error: OSError) -> str:
    return f"{error.filename}: {error.strerror}." if error.filename else f"{error}."


def _refuse(message: str) -> int:
    from app.cli.terminal import say, standard_streams

    with standard_streams():
        say(f"wavebank: {message}", sys.stderr)
    return 1


def _open_window(words: Sequence[str], can_print: bool) -> int:
    from app.cli.arguments import COMMANDS, overview
    from app.cli.wildcards import expanded
    from app.formats.containers.device import is_device

    parser = overview()
    images = expanded(parser.parse_args(words).images)
    for path in images if can_print else ():  # otherwise the window names what it cannot open
        if not path.exists() and not is_device(path):
            if path == images[0] and str(path).isalpha():
                parser.error(
                    f"{str(path)!r} is neither a command nor a file. The commands: {', '.join(COMMANDS)}"
                )
            return _refuse(f"{path}: There is no such file.")
    end_on_signals()
    from app.ui.application import run

    return run(images)
