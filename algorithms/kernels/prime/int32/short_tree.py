"""The last levels of a scaled remainder tree modulo an odd p < 2^31, by schoolbook products with nodes as lanes."""

from collections.abc import Sequence

import numpy as np

from planecode.algorithms.kernels.jit import int32, kernel, reads, uint32, uint64, void, writes
from planecode.algorithms.kernels.lanewise import reinterpret
from planecode.algorithms.kernels.memory import aligned, scratch
from planecode.algorithms.kernels.prime.int32.arithmetic import as_fixed, centred, inner_products
from planecode.algorithms.kernels.vector import INT32_LANES, advance, load, pointer, splat, store


@kernel(void(reads(uint64, 3), reads(int32, 3), uint32, uint32, writes(uint32), writes(uint64, 3)))
def _descend(scaled: np.ndarray, siblings: np.ndarray, p: int, inverse: int, work: np.ndarray, out: np.ndarray) -> None:
    inputs, nodes, size = scaled.shape
    P = splat(np.int32(p))
    ring = splat(p), splat(inverse)
    for tile in range(len(siblings)):
        lanes = min(INT32_LANES, nodes - tile * INT32_LANES)
        for r in range(inputs):
            parents = pointer(work)
            children = advance(pointer(work), size * INT32_LANES)
            first = (r * nodes + tile * INT32_LANES) * size
            for lane in range(lanes):
                words = advance(pointer(scaled), first + lane * size)
                for i in range(size):
                    parents[i * INT32_LANES + lane] = words[i]
            w = advance(pointer(siblings), tile * siblings.shape[1] * INT32_LANES)
            half = size >> 1
            ahead = advance(w, siblings.shape[1] * INT32_LANES), np.int64(2)  # the next tile
            while half:
                for i in range(0, size * INT32_LANES, INT32_LANES):
                    store(parents, i, reinterpret(centred(reinterpret(load(parents, i), P), P), np.uint32))
                for node in range(0, size, 2 * half):
                    for i in range(node, node + half):
                        x = advance(parents, (half + i) * INT32_LANES)
                        left, right, ahead = inner_products(x, -INT32_LANES, w, half + 1, ring, True, ahead)
                        store(children, i * INT32_LANES, left)
                        store(children, (half + i) * INT32_LANES, right)
                    w = advance(w, 2 * (half + 1) * INT32_LANES)
                parents, children = children, parents
                half >>= 1
            for lane in range(lanes):
                values = advance(pointer(out), first + lane * size)
                for i in range(size):
                    values[i] = parents[i * INT32_LANES + lane]


class ShortTree:
    """`Field.short_tree` for an odd prime p < 2^31."""

    def __init__(self, p: int, siblings: Sequence[np.ndarray]) -> None:
        self.p = p
        self.shape = (len(siblings[0]), 1 << len(siblings))
        nodes = self.shape[0]
        tiles = -(-self.shape[0] // INT32_LANES)
        words = np.zeros((tiles * INT32_LANES, sum(level[0].size for level in siblings)), np.uint64)
        np.concatenate([level.reshape(nodes, -1) for level in siblings], axis=1, out=words[:nodes])
        self.siblings = aligned((tiles, words.shape[1], INT32_LANES), np.int32)
        self.siblings[:] = as_fixed(words, p).reshape(tiles, INT32_LANES, -1).swapaxes(1, 2)

    def __call__(self, scaled: np.ndarray) -> np.ndarray:
        if scaled.shape[1:] != self.shape:  # the kernel checks no bounds
            raise ValueError(
                f"cannot descend from shape {scaled.shape} in {self.shape[0]} nodes of {self.shape[1]} points"
            )
        out = np.empty(scaled.shape, np.uint64)
        work = scratch(2 * self.shape[1] * INT32_LANES, np.uint32)
        ring = np.uint32(self.p), np.uint32(pow(self.p, -1, 2**32))
        _descend(np.ascontiguousarray(scaled), self.siblings, *ring, work, out)
        return out
