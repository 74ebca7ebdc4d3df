"""Elements and polynomials as other systems print them, by arithmetic that shares nothing with the readers."""

import re

RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
ROOT_NAMES = ["a", "t", "w", "α", "ω", "alpha", "omega", "$.1", "F.1", "z", "\\alpha"]


class Field:
    def __init__(self, alphabet):
        self.q, self.p, self.modulus = alphabet.order, alphabet.characteristic, alphabet.modulus or (0, 1)
        self.degree = len(self.modulus) - 1

    def digits(self, number):
        return [number // self.p**i % self.p for i in range(self.degree)]

    def times(self, a, b):
        product = [0] * (2 * self.degree)
        for i, u in enumerate(self.digits(a)):
            for j, v in enumerate(self.digits(b) if u else ()):
                product[i + j] += u * v
        while len(product) > self.degree:
            top = product.pop() % self.p
            for i, c in enumerate(self.modulus[:-1]):
                product[len(product) - self.degree + i] -= top * c
        return sum(c % self.p * self.p**i for i, c in enumerate(product))

    def power(self, a, exponent):
        result = 1
        for bit in bin(exponent)[2:]:
            result = self.times(self.times(result, result), a if bit == "1" else 1)
        return result


class Printer:
    """One random choice of the spellings that the grammar allows."""

    def __init__(self, rng, field, variables=0):
        self.rng, self.field = rng, field
        self.root = rng.choice([name for name in ROOT_NAMES if name != "z" or variables < 3] + [f"z{field.degree}"])
        self.raising = rng.choice(["^{}", "**{}", "^({})", "^{{{}}}", None])
        self.times = rng.choice(["*", " * ", " ", " \\cdot ", "·", "\\,"])
        self.plus, self.minus = rng.choice([("+", "-"), (" + ", " - "), (" + ", " − ")])
        self.brackets = rng.choice(["({})", "\\left({}\\right)", "{{{}}}"])
        spelling = rng.choice(["x{}", "X{}", "x_{}", "x_{{{}}}", None])
        self.variables = [spelling.format(v) if spelling else "xyz"[v] if v < 3 else f"x{v}" for v in range(variables)]

    def power(self, name, exponent):
        if exponent == 1:
            return name
        return name + (self.raising.format(exponent) if self.raising else str(exponent).translate(RAISED))

    def in_one_letter(self, coefficients, letter):
        text, p = "", self.field.p
        for i, c in enumerate(coefficients):
            if c:
                sign, c = (self.minus, p - c) if self.rng.random() < 0.3 else (self.plus, c)
                text += sign + self.times.join([str(c)] * (c != 1 or not i) + [self.power(letter, i)] * (i > 0))
        return re.sub("^([-−]) ", r"\1", text.removeprefix(self.plus).strip())

    def element(self):
        """Text, and its integer form."""
        field, number = self.field, self.rng.randrange(self.field.q)
        form = self.rng.choice(["decimal", "hexadecimal", "sum", "sum", "power"])
        if form == "sum" and number >= field.p:
            return self.in_one_letter(field.digits(number), self.root), number
        if form == "power" and field.degree > 1:
            exponent = self.rng.randrange(min(2 * field.q, 2**12))
            return self.power(self.root, exponent), field.power(field.p, exponent)
        return self.rng.choice([hex(number), f"0X{number:X}"]) if form == "hexadecimal" else str(number), number

    def polynomial(self):
        """Text, and its terms."""
        terms, texts = {}, []
        for exponents in sorted({tuple(self.rng.randrange(12) for _ in self.variables) for _ in range(6)}):
            coefficient, terms[exponents] = self.element()
            powers = [self.power(name, e) for name, e in zip(self.variables, exponents, strict=True) if e]
            texts.append(self.times.join([self.brackets.format(coefficient), *powers]))
        whole = self.rng.choice(["{}", "${}$", "$$ {} $$", "\\({}\\)", "Poly({})", f"Poly({{}}, GF({self.field.q}))"])
        return whole.format(self.plus.join(texts)), {e: c for e, c in terms.items() if c}
