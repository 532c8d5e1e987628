"""The `wavebank` command: opens the window, or runs a command and turns its outcome into an exit status."""

import os
import sys
from collections.abc import Sequence

from app.cli.arguments import COMMANDS, command_parser, overview
from app.cli.images import RefusalError
from app.cli.terminal import say
from app.formats.errors import WavebankError


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or words[0] not in COMMANDS:
        return _open_window(words)
    args = command_parser(words[0]).parse_intermixed_args(words[1:])
    try:
        COMMANDS[words[0]].run(args)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (RefusalError, WavebankError) as error:
        return _refuse(str(error))
    except OSError as error:
        return _refuse(f"{error.filename}: {error.strerror}." if error.filename else f"{error}.")
    except KeyboardInterrupt:
        return _refuse("Stopped.")
    except Exception as error:
        if os.environ.get("WAVEBANK_DEBUG"):
            raise
        return _refuse(f"Unexpected error: {error!r}. WAVEBANK_DEBUG=1 shows the details for a bug report.")
    return 0


def _refuse(message: str) -> int:
    say(f"wavebank: {message}", sys.stderr)
    return 1


def _open_window(words: Sequence[str]) -> int:
    parser = overview()
    images = parser.parse_args(words).images
    for path in images:
        if not path.exists():
            if path == images[0] and str(path).isalpha():
                parser.error(
                    f"{str(path)!r} is neither a command nor a file. The commands: {', '.join(COMMANDS)}"
                )
            return _refuse(f"{path}: There is no such file.")
    from app.ui.application import run

    return run(images)
