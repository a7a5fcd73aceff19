"""Seeded damage to files, for testing their readers."""


def mutated(data, chance):
    pieces = [b"", b"\0", b'"', b",", b";", b"\n", b"\xff", b"-", b"9" * 12, b"e", b".", b"<", b"/"]
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(data) + 1)
        piece = chance.choice([*pieces, chance.randbytes(1)])
        data = data[:at] + piece + data[at + chance.choice([0, 1, 1, 5]) :]
    return data
