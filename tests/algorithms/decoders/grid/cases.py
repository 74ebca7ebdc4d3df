"""Product and Reed–Muller codes, single decoders of theirs, and hard damage."""

from dataclasses import replace

import numpy as np

from planecode.algorithms.catalogue.prepared import prepare
from planecode.algorithms.catalogue.registration import resolve
from planecode.algorithms.decoders.grid.by_lines import LineByLine
from planecode.algorithms.limits import Limits
from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.progress import ignore_progress
from tests.algorithms.decoders.reed_solomon.words import nonzero
from tests.slow_field import distinct

NO_DENSE_SOLVE = Limits(max_solve_dimension=0, max_big_field_solve_dimension=0)


def reed_muller(q, m, r, kept=None, **members):
    """`kept` points in a random order, of which the first comes twice."""
    if kept:
        indices = np.random.default_rng(kept).choice(q**m, kept, replace=False)[[*range(kept), 0]]
        members["points"] = indices[:, None] // q ** np.arange(m) % q
    return {"kind": "reed-muller", "field": q, "variables": m, "degree": r, **members}


def product(q, nx, kx, ny, ky, **members):
    rng = np.random.default_rng(nx)
    axes = {name: distinct(make_field(q), n, rng) for name, n in (("xs", nx), ("ys", ny))}
    return {"kind": "product", "field": q, **axes, "x_degree": kx - 1, "y_degree": ky - 1, **members}


def name(body):
    sizes = (len(value) if isinstance(value, np.ndarray) else value for value in body.values())
    return "-".join(str(size)[:11] for size in sizes)


def prepared(body, *limits):
    code = prepare(resolve(body, *limits))
    return code, code.describe()["designed_distance"]


def without_the_cheap_method(code):
    correction = code._correction
    alone = replace(correction, decoders=[d for d in correction.decoders if not isinstance(d, LineByLine)])
    return lambda words, erased: alone.decode(words, erased, False, ignore_progress)


def lightest_codeword(code, rng):
    """A product of as many linear factors as fit, with random roots."""
    field, points, body = code.field, code.points(), code.registration.stored_body()
    word, spare = field.ones(code.length), body.get("degree")
    for axis in rng.permutation(points.shape[1]):
        roots = rng.permutation(np.unique(points[:, axis]))
        count = body["xy"[axis] + "_degree"] if spare is None else min(spare, len(roots) - 1)
        spare = None if spare is None else spare - count
        for root in roots[:count]:
            word = field.mul(word, field.sub(points[:, axis], field.array(root)))
    return word


def hard_damage(code, distance, rng):
    """What to add to codewords, and what to erase, with 2t + e as large as the distance allows."""
    field, n, points = code.field, code.length, code.points()
    ranks = [np.unique(column, return_inverse=True)[1] for column in points.T]
    shuffled = [rng.permutation(rank.max() + 1)[rank] for rank in ranks]
    lightest = lightest_codeword(code, rng)
    is_off = ~field.nonzero(lightest)
    keys = [rng.random(n), *shuffled[:1], shuffled[-1], np.max(shuffled, axis=0)]  # anywhere, fibres, one block
    cases = [(nonzero(field, n, rng), key) for key in keys]
    # Towards the nearest other codeword, so that whole lines are corrected wrongly, or just fail.
    cases += [(lightest, key + 2 * n * is_off) for key in keys]
    changes, patterns = [], []
    for values, key in cases:
        for erasures in (0, 1, distance // 3, distance - 1):
            erasures = min(erasures, distance - 1)
            hit = np.argsort(key + rng.random(n) / 2)[: erasures + (distance - 1 - erasures) // 2]
            changes.append(np.where(np.isin(np.arange(n), hit), values, field.zeros(())))
            patterns.append(np.isin(np.arange(n), rng.permutation(hit)[:erasures]))
    return np.array(changes), np.array(patterns)
