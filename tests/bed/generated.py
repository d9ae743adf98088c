"""Seeded bad input: mutated bytes, and D-Bus values of any type."""

from gi.repository import GLib

# No digits, so that a fictional number is not turned into somebody's.
AWKWARD = ["\x1b[2J", "\x07", "\x7f", "\x9b", "\r", "\n", "\r\n", "\t", " ", "\u202e", "é", "%",
           "%n%s", "%1b", "%0d%0a", "\\", '"', "'", "<", ">", ";", ",", ":", "@", "=", "-", "*",
           "#", "../", "[", "&", "x" * 300, "x" * 5000]
INTEGER_RANGES = {"y": (0, 2**8), "i": (-2**31, 2**31), "u": (0, 2**32), "x": (-2**63, 2**63),
                  "t": (0, 2**64)}


def mutate_text(dice, text):
    at = dice.randint(0, len(text))
    return text[:at] + dice.choice(AWKWARD) + text[at + dice.choice([0, 0, 1, 8]):]


def mutate_message(dice, message):
    """One to three changes to the lines of a message, which may also be cut short."""
    lines = message.split(b"\r\n")
    for _ in range(dice.randint(1, 3)):
        row = dice.randrange(len(lines))
        line = lines[row]
        at = dice.randint(0, len(line))
        name = line.partition(b" ")[0]
        lines[row:row + 1] = dice.choice([
            [],
            [line] * dice.choice([2, 40]),
            [line[:at]],
            [name + b" " + dice.choice([b"", b"0", b"-1", b"9" * 20, b"*", b"<>", b"<sip:>"])],
            [name + b" " + dice.choice(lines).partition(b" ")[2]],
            [line[:at] + dice.randbytes(1) + line[at + 1:]],
            *[[mutate_text(dice, line.decode("latin-1")).encode("latin-1", "replace")]] * 3,
        ])
    whole = b"\r\n".join(lines)
    return whole[:dice.randint(0, len(whole))] if dice.random() < 0.03 else whole


class Values:
    """
    Mostly values that get past the first check, so that the later ones are reached.

    words    {argument or key: texts that make sense for it}
    options  {dictionary key: its type}
    """

    def __init__(self, dice, words, options):
        self._dice, self._words, self._options = dice, words, options

    def make(self, name, signature):
        dice = self._dice
        if signature in INTEGER_RANGES:
            low, high = INTEGER_RANGES[signature]
            return dice.choice([low, high - 1, 0, 1, 17, dice.randrange(low, high)])
        if signature == "b":
            return dice.random() < 0.5
        if signature == "v":
            return self._entry(dice.choice(list(self._options)))[1]
        if signature == "o":
            return dice.choice(self._words["path"])
        if signature == "s":
            text = dice.choice(self._words.get(name, [""]))
            return dice.choice([text] * 5 + ["", *(mutate_text(dice, text) for _ in range(3))])
        if signature == "a{sv}":
            keys = dice.choices(self._words.get(name, list(self._options)), k=dice.randint(0, 2))
            return dict(map(self._entry, keys))
        assert signature.startswith("a"), f"teach Values to make a {signature}"
        return [self.make(name, signature[1:]) for _ in range(dice.choice([0, 1, 1, 2, 40]))]

    def _entry(self, key):
        dice, signature = self._dice, self._options[key]
        if dice.random() < 0.1:
            signature = dice.choice(["s", "as", "a{sv}", "o", "b", *INTEGER_RANGES])
        value = GLib.Variant(signature, self.make("other" if "a" in signature else key, signature))
        return mutate_text(dice, key) if dice.random() < 0.1 else key, value
