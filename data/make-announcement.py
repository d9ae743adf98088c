#!/usr/bin/env python3
"""Writes the default announcement: the special information tone of ITU-T E.180, twice."""

import math
import struct
import sys
import wave

RATE = 8000
FREQUENCIES_HZ = (950, 1400, 1800)
TONE_S = 0.33
PAUSE_S = 1.0
FADE_S = 0.005  # Against clicks.
PEAK = 6000


def tone(frequency: int) -> list[int]:
    count = round(TONE_S * RATE)
    return [round(PEAK * min(1, min(i, count - 1 - i) / (FADE_S * RATE))
                  * math.sin(2 * math.pi * frequency * i / RATE)) for i in range(count)]


def main(path: str) -> None:
    rising = [sample for frequency in FREQUENCIES_HZ for sample in tone(frequency)]
    samples = rising + [0] * round(PAUSE_S * RATE) + rising
    with wave.open(path, "wb") as file:
        file.setnchannels(1)
        file.setsampwidth(2)
        file.setframerate(RATE)
        file.writeframes(struct.pack(f"={len(samples)}h", *samples))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(f"usage: {sys.argv[0]} FILE.wav")
    main(sys.argv[1])
