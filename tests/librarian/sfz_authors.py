"""Writes random SFZ instruments, over all the opcodes that the reader follows and some that it does not."""

import itertools
import random
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tests.audio_files import sixteen, write_wav

LOWEST, HIGHEST = 48, 71
FILTERS = ("lpf_2p", "lpf_2p", "hpf_2p", "bpf_2p")
UNFOLLOWED = (
    {"fil_type": "brf_2p", "cutoff": 500},
    {"eq1_freq": 500, "eq1_gain": -12},
    {"ampeg_vel2attack": 0.5},
    {"pitch_veltrack": 300},
    {"delay": 0.1},
    {"amp_veltrack": -60},
    {"ampeg_vel2sustain": 50},
    {"amplfo_freq": 2, "amplfo_depth": 12},
    {"fil2_type": "lpf_2p", "cutoff2": 200},
)


@dataclass(frozen=True)
class Written:
    path: Path
    unfollowed: list[str]  # of a region above `HIGHEST`; the report must name one of these opcodes


def write_instrument(folder, seed):
    return _Author(folder, random.Random(seed)).write()


class _Author:
    def __init__(self, folder, chance):
        self.folder, self.chance, self.count = folder, chance, 0
        self.daring = chance.choice((0.3, 1))  # a plain instrument gives its report less to hide behind

    def write(self):
        chance = self.chance
        unfollowed = chance.choice(UNFOLLOWED) if self.maybe(0.7) else {}
        # Without the hint, sfizz reads in the background, and cuts notes short on a busy computer.
        control = {"hint_ram_based": 1, "set_cc20": chance.randrange(255) / 2}
        lines = [("control", control), ("global", self.shaping(1))]
        splits = sorted(chance.sample(range(LOWEST + 2, HIGHEST, 2), chance.choice((0, 0, 1, 2))))
        for low, beyond in itertools.pairwise([LOWEST, *splits, HIGHEST + 1]):
            fade = self.some(0.1, {"xfin_lokey": low - 1, "xfin_hikey": beyond - 1})
            lines.append(("group", {"lokey": low, "hikey": beyond - 1} | fade | self.shaping(0.25)))
            for layer in self.layers():
                root = {"pitch_keycenter": chance.randrange(low, beyond)}
                lines.append(("region", layer | root | self.sample() | self.tuning() | self.shaping(0.15)))
        lines.append(("region", {"sample": "1.wav", "key": HIGHEST + 1, "loop_mode": "no_loop"} | unfollowed))
        text = (f"<{head}> {' '.join(f'{k}={v}' for k, v in opcodes.items())}\n" for head, opcodes in lines)
        (path := self.folder / "Random.sfz").write_text("".join(text))
        return Written(path, list(unfollowed))

    def maybe(self, share):
        return self.chance.random() < share

    def between(self, low, high):
        """Small values are as likely as large ones."""
        return round(low * (high / low) ** self.chance.random(), 3)

    def some(self, share, *options):
        return {
            key: value for each in options if self.maybe(self.daring * share) for key, value in each.items()
        }

    def layers(self):
        chance = self.chance
        match chance.choice(("one", "one", "split", "split", "fade", "stack", "alternatives", "switches")):
            case "split":
                tops = sorted(chance.sample(range(20, 120, 8), chance.choice((1, 1, 2, 5))))
                return [{"lovel": a + 1, "hivel": b} for a, b in itertools.pairwise([0, *tops, 127])]
            case "fade":
                low, high, curve = chance.randrange(20, 60), chance.randrange(70, 110), chance.random() < 0.5
                shared = {"xf_velcurve": "gain" if curve else "power"}
                return [shared | {f"xf{way}_lovel": low, f"xf{way}_hivel": high} for way in ("out", "in")]
            case "stack":
                return [{}, {"volume": -chance.randrange(6, 12)}]
            case "alternatives":
                return [{"hicc20": 63}, {"locc20": 64}, {"trigger": "legato"}]
            case "switches":
                return [
                    {"sw_lokey": 24, "sw_hikey": 25, "sw_default": 25, "sw_last": key} for key in (24, 25)
                ]
        return [{}]

    def sample(self):
        """A sine whose pitch no other recording has, at any transposition."""
        chance, self.count = self.chance, self.count + 1
        rate, period = chance.choice((30_000, 44_100, 48_000)), 61 + 2 * self.count
        frames = period * round(chance.choice((0.5, 1.2, 3)) * rate / period)
        signal = chance.uniform(0.2, 0.6) * np.sin(2 * np.pi * np.arange(frames) / period)
        opcodes = {"sample": f"{self.count}.wav"}
        mode = chance.choice(("no_loop", "one_shot", "loop_continuous", "loop_sustain", ""))
        loop = (period * 20, period * chance.randrange(30, 100) - 1)
        if mode.startswith("loop"):
            opcodes |= {"loop_start": loop[0], "loop_end": loop[1]}
        elif mode:
            signal *= np.exp(-chance.choice((0, 2)) * np.arange(frames) / rate)
            opcodes |= self.some(0.1, {"direction": "reverse"}, {"offset": frames // 3}, {"end": frames // 2})
        pcm = sixteen(np.stack([signal, 0.7 * signal], 1) if self.maybe(0.2) else signal)
        write_wav(self.folder / opcodes["sample"], pcm, rate, **({} if mode else {"loop": loop}))
        return opcodes | ({"loop_mode": mode} if mode else {})

    def tuning(self):
        chance = self.chance
        return self.some(0.25, {"tune": chance.randint(-100, 100)}, {"transpose": chance.randint(-7, 7)}) | (
            self.some(0.1, {"pitch_keytrack": chance.choice((0, 50, 110))})
        )

    def shaping(self, share):
        chance, between = self.chance, self.between
        usual = self.some(
            0.45 * share,
            {"ampeg_attack": between(0.005, 0.6)},
            {"ampeg_decay": between(0.1, 4), "ampeg_sustain": chance.choice((0, 10, 30, 70))},
            {"ampeg_release": between(0.03, 3)},
            {"volume": chance.randint(-18, 4)},
            {"amp_veltrack": chance.choice((0, 40, 80, 100, -100))},
        )
        cutoff = {"cutoff": between(300, 4000), "fil_type": chance.choice(FILTERS)}
        cutoff |= self.some(
            0.3,
            {"resonance": chance.randint(0, 12)},
            {"fil_keytrack": chance.choice((50, 100))},
            {"fil_veltrack": chance.randint(-2400, 2400)},
            {
                "fileg_depth": chance.randint(-2400, 2400),
                "fileg_decay": between(0.1, 2),
                "fileg_sustain": chance.choice((0, 50)),
                "fileg_release": 0.5,
            },
        )
        knob = chance.choice((("volume", -12), ("amplitude", 100), ("tune", 100), ("ampeg_release", 1)))
        rare = self.some(
            0.1 * share,
            cutoff,
            cutoff,
            {"ampeg_hold": between(0.02, 0.4)},
            {"ampeg_delay": between(0.02, 0.2)},
            {"ampeg_start": chance.randrange(100)},
            {"pan": chance.randint(-100, 100)},
            {"width": chance.randrange(100)},
            {"amplitude": chance.randrange(20, 100)},
            {"amp_keytrack": round(chance.uniform(-0.6, 0.6), 2)},
            {"amp_velcurve_1": 0.3, "amp_velcurve_64": round(chance.random(), 2)},
            {
                "pitcheg_depth": chance.randint(-600, 600),
                "pitcheg_decay": between(0.1, 2),
                "pitcheg_sustain": 0,
            },
            {"pitchlfo_freq": between(2, 8), "pitchlfo_depth": chance.randrange(5, 60)},
            {"amplfo_freq": between(1, 6), "amplfo_depth": chance.randint(1, 4)},
            {f"{knob[0]}_oncc20": knob[1], f"{knob[0]}_curvecc20": chance.choice((0, 0, 2, 4, 5))},
            {"tune_oncc20": 1200, "tune_curvecc20": 1},
            {"group_volume": chance.randint(-9, 0)},
            {"xfin_locc20": 0, "xfin_hicc20": 127},
            {"position": chance.randint(-100, 100)},
            {"lfo1_freq": between(2, 8), "lfo1_wave": 1, "lfo1_pitch": chance.randrange(5, 60)},
            {"eg1_ampeg": 100, "eg1_sustain": 2, "eg1_level0": 0, "eg1_time0": 0}
            | {"eg1_level1": 1, "eg1_time1": between(0.01, 0.3), "eg1_shape2": chance.choice((0, -1, -3, 2))}
            | {"eg1_level2": between(0.2, 1), "eg1_time2": between(0.1, 1)}
            | {"eg1_level3": 0, "eg1_time3": between(0.05, 1)},
        )
        return usual | rare
