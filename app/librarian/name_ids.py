"""The three-character ID and colon that begin an S-7XX name, as in "PNO:Grand"."""

import re
from collections.abc import Sequence
from dataclasses import replace

from app.formats.errors import WavebankError
from app.formats.medium import Medium
from app.formats.names import ID_LENGTH, fit_name, with_id
from app.formats.sound.instrument import Instrument, Zone

# The first category whose words occur in a name gives its ID.
_CATEGORIES = {
    "KIK": "kick|bass ?drum|bd",
    "SNR": "snare|sd",
    "DRM": "drums?|kit|break|beat",
    "PNO": "piano|grand|rhodes|wurli\\w*",
    "ORG": "organ",
    "BAS": "bass",
    "GTR": "guitars?",
    "STR": "strings?|violins?|violas?|cellos?",
    "BRS": "brass|trumpets?|trombones?|horns?",
    "VOX": "choir|voices?|vocals?|vox",
    "SYN": "synth|pad|lead",
}


def proposed_id(name: str) -> str:
    """The ID that a name has already, or else that of its category, or else its first three letters."""
    plain = fit_name(name, 80)
    if plain[ID_LENGTH : ID_LENGTH + 1] == ":":
        return plain[:ID_LENGTH].rstrip()
    for name_id, words in _CATEGORIES.items():
        if re.search(f"(?<![a-z])({words})(?![a-z])", plain, re.IGNORECASE):
            return name_id
    return re.sub("[^A-Z0-9]", "", plain.upper())[:ID_LENGTH] or "NEW"


def require_valid(name_id: str, medium: Medium) -> None:
    if not medium.has_name_ids:
        raise WavebankError(f"Names on this {medium.description} have no ID: only the S-7XX's do.")
    if not (name_id.strip() and len(name_id) <= ID_LENGTH and all(" " <= char <= "~" for char in name_id)):
        raise WavebankError(f"An ID has one to three ASCII characters, such as PNO, and {name_id!r} has not.")


def identified(
    medium: Medium, instruments: Sequence[Instrument], name: str, name_id: str | None
) -> tuple[list[Instrument], str]:
    """The arguments of `Medium.add`, with the ID before every name. Without an ID they stay as they are."""
    if not name_id:
        return list(instruments), name
    name_id = name_id.removesuffix(":")
    require_valid(name_id, medium)

    def renamed(zone: Zone) -> Zone:
        sample = replace(zone.sample, name=with_id(zone.sample.name, name_id))
        return replace(zone, name=zone.name and with_id(zone.name, name_id), sample=sample)

    return [
        replace(each, name=with_id(each.name, name_id), zones=tuple(map(renamed, each.zones)))
        for each in instruments
    ], with_id(name, name_id)
