"""A program that edits an image, records the edits, and is killed in its save's nth write to the image.

python -m tests.formats.saving.dying IMAGE N
"""

import os
import signal
import sys
from pathlib import Path

from app.formats.document import Document
from app.librarian.recovery import Recovery
from tests.formats.saving.scenes import edit, write_half


def main(path, fatal):
    document = edit(Document.open(path))
    Recovery(document).update()
    real, writes = os.write, []

    def write(descriptor, data):
        if os.path.samestat(os.fstat(descriptor), path.stat()):
            writes.append(data)
            if len(writes) == fatal:
                write_half("write", (descriptor, data))
                os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return real(descriptor, data)

    os.write = write
    document.save()


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
