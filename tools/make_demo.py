"""`python -m tools.make_demo` builds the demo images with our own librarian."""

import lzma

from app.formats.document import Document
from app.librarian.adding import add_fitted
from app.paths import resource
from tools import demo_sounds

# File name, kind, megabytes, sampling rate, and the seconds of the pad's loop.
_DEMOS = (
    ("Demo Disk S-760.img", "s760-disk", 16, 44100, 2.4),
    ("Demo Floppy S-550.img", "s550-floppy", None, 30000, 1.2),
    ("Demo ROM SRX.bin", "srx", None, 32000, 1.6),
)


def main() -> None:
    for name, kind, megabytes, rate, seconds in _DEMOS:
        sounds = [
            demo_sounds.piano(rate),
            demo_sounds.pad(rate, seconds),
            demo_sounds.bass(rate),
            demo_sounds.kit(rate),
        ]
        with Document.new(kind, megabytes) as document:
            add_fitted(document.medium, sounds, "Demo Sounds")
            for settings in document.medium.settings():
                if "name" in settings.record:
                    settings.set({"name": "ID0:Demo" if megabytes else "Wavebank Demo"})
            packed = lzma.compress(document.image.read(0, document.image.size), preset=6)
        (resource("demo") / f"{name}.xz").write_bytes(packed)


if __name__ == "__main__":
    main()
