"""Which of General MIDI's drum keys a file's name asks for."""

import re

from app.librarian.mapping.file_names import words_of

TOMS = (50, 48, 47, 45, 43, 41)  # from the highest down
HI_HATS = (42, 44, 46)

_HAT = "(hi ?)?hats?|[cop]?hh|hh[a-z]+|[co]h|ho"
_HIGH, _LOW = "h|hi|high|small", "l|lo|low|large|big"
_TOM = "[a-z]*tom|toms|tm"

# A name takes the keys of the first row whose patterns all match a word of it. The usual key comes first.
_DRUMS: tuple[tuple[tuple[str, ...], tuple[int, ...]], ...] = (
    ((_HAT, "(hh)?pedal|pd|(?<!open )p|phh|foot|stmp|chick"), (44,)),
    (("pedal ?hi ?hat|phh",), (44,)),
    ((_HAT, "semi ?open|semi|half|loose|swish|choke"), ()),
    ((_HAT, "(hh)?open|op|o|oh|ohh|hho|ho"), (46,)),
    ((_HAT, "(hh)?closed?|cl|c|ch|chh|hhc|tight"), (42,)),
    (("open ?(hi ?)?hat",), (46,)),
    ((f"{_HAT}|closed ?(hi ?)?hat",), (42, 46, 44)),
    (("side ?stick|cross ?stick|x ?stick|rim ?click|stick rim|rim|rs",), (37,)),
    (("rim ?shot",), (40, 37)),
    (("[a-z]?snare|sd|sn|snr",), (38, 40)),
    (("kick|kik|kck|bd|bass ?drum",), (36, 35)),
    (("(hand ?)?claps?|clp|cp",), (39,)),
    (("floor ?tom|ft|f tom|tom floor",), (43, 41)),
    ((_TOM, _HIGH), (50, 48)),
    ((_TOM, "m|mid|middle"), (47, 48, 45)),
    ((_TOM, _LOW), (45, 43, 41)),
    (("ht",), (50, 48)),
    (("mt",), (47, 48)),
    (("lt",), (45, 43)),
    ((f"{_TOM}|t [1-6]",), TOMS),
    (("cow ?bell|cb",), (56,)),
    (("ride", "bell|cup"), (53,)),
    (("china|chinese",), (52,)),
    (("splash",), (55,)),
    (("ride|rd|rc",), (51, 59)),
    (("crash|cra|cc|cymbal|cym|cy",), (49, 57)),
    (("tambourine|tamb",), (54,)),
    (("vibra ?slap",), (58,)),
    (("bongos?", _LOW), (61,)),
    (("bongos?",), (60, 61)),
    (("congas?|quinto", "muted?|slap"), (62,)),
    (("congas?", _LOW), (64,)),
    (("tumba",), (64,)),
    (("congas?|quinto",), (63, 64, 62)),
    (("timbales?", _LOW), (66,)),
    (("timbales?",), (65, 66)),
    (("agogo", _LOW), (68,)),
    (("agogo",), (67, 68)),
    (("cabasa",), (69,)),
    (("maracas?",), (70,)),
    (("shaker",), (82, 70)),
    (("whistle", "long"), (72,)),
    (("whistle",), (71, 72)),
    (("guiro", "long|slow"), (74,)),
    (("guiro",), (73, 74)),
    (("claves?",), (75,)),
    (("wood ?block|block", _LOW), (77,)),
    (("wood ?block|block",), (76, 77)),
    (("cuica", f"open|{_LOW}"), (79,)),
    (("cuica",), (78, 79)),
    (("triangle", "muted?"), (80,)),
    (("triangle",), (81, 80)),
)


def drum_keys(name: str) -> tuple[int, ...]:
    """The keys that would suit it, the best first. There are none for a drum that General MIDI lacks."""
    words = words_of(name)
    return next((keys for row, keys in _DRUMS if all(re.search(rf"\b({p})\b", words) for p in row)), ())
