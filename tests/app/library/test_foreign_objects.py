"""The objects of galois, python-flint, SymPy, pandas and Polars, and of SageMath where it is installed."""

import flint
import galois
import numpy as np
import pandas as pd
import polars as pl
import pytest
import sympy

from planecode import InputError

MESSAGES, WORDS = [[1, 2], [6, 0]], [[1, 3, 5, 0], [6, 6, 6, 6]]
BOX = {"x_degree": 1, "y_degree": 1}
X, Y, T = sympy.symbols("x y t")


def galois_field(order, modulus=None):
    return galois.GF(order, irreducible_poly=modulus, compile="python-calculate")


def residues(p):
    ring, entries = flint.fmpz_mod_ctx(p), [1, 2, 6, 0]
    rings = [ring, sympy.GF(p), flint.fq_default_ctx(p, 1), lambda v: flint.nmod(v, p)]
    matrices = [flint.nmod_mat(2, 2, entries, p), flint.fmpz_mod_mat(2, 2, entries, ring)]
    return matrices + [[list(map(element, row)) for row in MESSAGES] for element in rings]


@pytest.mark.filterwarnings("ignore:the matrix subclass")
def test_matrices_and_frames(line):
    code, frame = line(7, 4), pd.DataFrame(MESSAGES)
    plain = [flint.fmpz_mat(MESSAGES), sympy.Matrix(MESSAGES), np.matrix(MESSAGES), list(np.matrix(MESSAGES))]
    frames = [frame, frame.astype({0: "uint64"}), frame.astype("Int8"), frame.astype(str), [frame.loc[0], frame.loc[1]]]
    frames += [frame.add_prefix("m").iloc[:, ::-1], pl.DataFrame(MESSAGES, orient="row")]
    for messages in residues(7) + plain + frames:
        assert code.encode(messages).tolist() == WORDS
        assert [word.tolist() for word in code.encode_stream(messages)] == WORDS
    for message in (pd.Series([1, 2]), pl.Series([1, 2]), pd.Series({"m1": 2, "m0": 1})):
        assert code.encode(message).tolist() == WORDS[0]
    for messages in residues(11):
        with pytest.raises(InputError, match="modulo 11"):
            code.encode(messages)
    for messages in (pd.Series([1, None]), pl.Series([1, None]), pd.Series([1.0, 2.0]), frame[[1, 0]]):
        with pytest.raises(InputError):
            code.encode(messages)


def test_a_missing_value_in_a_word_is_an_erasure(line):
    code, words = line(7, 4), [[None, 3, 5, 0], [6, 6, None, 6]]
    frame = pd.DataFrame(words)
    for given in (frame, frame.astype("Int64"), frame.astype(object), pl.DataFrame(words, orient="row")):
        assert code.recover(given).tolist() == MESSAGES
    assert code.recover(frame.fillna(1), frame.isna()).tolist() == MESSAGES
    for word in (frame.loc[0], pl.Series([np.nan, 3.0, 5.0, 0.0]), list(np.ma.masked_equal(WORDS[0], 1))):
        assert code.decode(word).tolist() == MESSAGES[0]
    with pytest.raises(InputError, match="erased"):
        code.recover(WORDS[0], {0: True, 1: False})


def test_large_symbols_beside_a_missing_one_are_exact_or_refused(line):
    code, v = line(2**61 - 1, 4), 2**60 + 1
    assert code.recover(pd.DataFrame([[None, v + 1, v + 2, v + 3]])).tolist() == [[v, 1]]
    assert code.recover(pl.Series([None, v + 1, v + 2, v + 3])).tolist() == [v, 1]
    for word in (pd.Series([None, None, v + 2, v + 3]), pd.Series([None, None, 2**24 + 1, 5], dtype="float32")):
        with pytest.raises(InputError, match="must be an integer"):
            code.recover(word)


def test_points_follow_their_columns_names(make):
    for frame in (pd.DataFrame, pl.DataFrame):
        code = make("points", field=7, points=frame({"y": [2, 0], "x": [1, 6]}), **BOX)
        assert code.points().tolist() == MESSAGES


def test_an_extension_field_must_have_the_same_modulus(line):
    ours, theirs = (flint.fq_default_ctx(modulus=flint.fmpz_mod_poly_ctx(3)(f)) for f in ([1, 0, 1], [2, 2, 1]))
    code = line(ours, 4)
    assert code.id == line({"order": 9, "modulus": sympy.Poly(T**2 + 1, modulus=3)}, 4).id
    assert code.encode([ours([2, 1]), "a"]).tolist() == code.encode([5, 3]).tolist()
    assert code.evaluate(flint.fq_default_poly_ctx(ours)([1, ours.gen()])).tolist() == code.encode([1, 3]).tolist()
    for call in (
        lambda: code.encode([theirs(1), 0]),
        lambda: code.encode([flint.nmod(1, 9), 0]),
        lambda: code.evaluate([[theirs(1)]]),
        lambda: code.evaluate(flint.fq_default_poly_ctx(theirs)(0)),
        lambda: line({"order": 9, "modulus": flint.nmod_poly([1, 0, 1], 7)}, 4),
        lambda: line(flint.fmpz_mod_ctx(9), 4),
    ):
        with pytest.raises(InputError, match=r"python-flint's|characteristic"):
            call()


def test_an_array_of_galois_is_checked_on_every_way_in(line):
    code, aes = line(256, 2), galois_field(256, 0x11B)([1, 2])
    masked = np.ma.masked_array(aes, [False, False])
    assert b"".join(code.encode_bytes(galois_field(256)([1, 2]))) == bytes([1, 3])
    assert code.recover(np.ma.masked_array(galois_field(256)([1, 3]), False)).tolist() == [1, 2]
    for call in (
        *(lambda source=source: list(code.encode_bytes(source)) for source in (aes, [aes], memoryview(aes))),
        *(lambda words=words: code.recover(words) for words in (masked, [masked], iter([aes]))),
        lambda: list(code.decode_bytes(aes)),
        lambda: code.encode_shards([aes, aes]),
        lambda: code.encode_shards([memoryview(aes)] * 2),
        lambda: code.evaluate(galois.Poly(aes)),
    ):
        with pytest.raises(InputError, match="galois's GF"):
            call()
    with pytest.raises(InputError, match="must be an integer"):
        code.encode([galois.Poly([1, 1]), 0])


def test_polynomials(make):
    def in_x(p):
        coefficients = [1, p - 2, 0, 1]
        ours = [flint.nmod_poly(coefficients, p), flint.fmpz_mod_poly_ctx(p)(coefficients)]
        return [*ours, sympy.Poly(T**3 - 2 * T + 1, modulus=p), galois.Poly(coefficients[::-1], galois_field(p))]

    code = make("modular", field=7, M=[1, 5, 0, 1], A="x^2", **BOX)
    for M in [*in_x(7), flint.fmpz_poly([1, -2, 0, 1]), X**3 - 2 * X + 1]:
        assert make("modular", field=sympy.GF(7), M=M, A=[0, 0, 1], **BOX).id == code.id
    for M in in_x(11):
        with pytest.raises(InputError, match=r"M is in .*11"):
            make("modular", field=7, M=M, A="x^2", **BOX)
    y, x = flint.nmod_mpoly_ctx.get(("y", "x"), modulus=7).gens()
    for f in (3 * y - x, sympy.Poly(3 * Y - X, Y, X), sympy.Poly(3 * Y - X, modulus=7), 3 * Y - X):
        assert code.compose(f).tolist() == [0, 6, 3]
    for f in (sympy.Poly(X * T), sympy.Poly(X / 2)):
        with pytest.raises(InputError, match="polynomial has"):
            code.compose(f)


def test_a_polynomial_in_three_variables(make):
    code = make("reed-muller", field=3, variables=3, degree=2)
    u, _, w = flint.nmod_mpoly_ctx.get(("u", "v", "w"), modulus=3).gens()
    assert code.evaluate(u * w + 2).tolist() == [(x * z + 2) % 3 for x, _, z in code.points().tolist()]


@pytest.mark.parametrize("order", [7, 9, 2**20, 3**20, 2**127 - 1])
def test_sage(make, line, order):
    sage = pytest.importorskip("sage.all__sagemath_modules")
    F, other = sage.GF(order), sage.GF(order, "b", modulus="first_lexicographic") if order == 9 else sage.GF(11)
    number = (lambda e: int(e.to_integer())) if F.degree() > 1 else int
    u, v = F.gen() ** 77 + 1, F.gen() ** 5
    xs, x = [F(0), F(1), v + 2], F["x"].gen()
    word = [number(u + v * point) for point in xs]
    code = make("product", field=F, xs=sage.vector(xs), ys=[F(0)], x_degree=sage.ZZ(1), y_degree=0)
    for message in ([u, v], sage.vector([u, v]), [str(u), str(v)]):
        assert code.encode(message).tolist() == word
    assert code.encode(sage.matrix([[u, v]] * 2)).tolist() == [word] * 2
    for f in (u + v * x, F["y, x"](u + v * x), str(u + v * x), str(sage.latex(u + v * x))):
        assert code.evaluate(f).tolist() == word
    assert line({"order": F.order(), "modulus": F.modulus()}, 3).id == line(F, 3).id
    for message in ([other(1), 0], sage.vector(other, [1, 0]), sage.matrix(other, [[1, 0]])):
        with pytest.raises(InputError, match="Sage's"):
            code.encode(message)
