"""The last levels of a scaled remainder tree modulo an odd p < 2^31, by schoolbook products with nodes as lanes."""

from collections.abc import Sequence

import numpy as np

from planecode.algorithms.kernels.jit import (
    int32,
    kernel,
    reads,
    uint32,
    uint64,
    void,
    writes,
)
from planecode.algorithms.kernels.lanewise import reinterpret
from planecode.algorithms.kernels.prime.buffers import aligned, scratch
from planecode.algorithms.kernels.prime.int32.arithmetic import WIDTH, centred
from planecode.algorithms.kernels.prime.int32.inner_products import as_fixed, inner_products
from planecode.algorithms.kernels.vector import advance, load, pointer, splat, store


@kernel(void(reads(uint64, 3), reads(int32, 3), uint32, uint32, writes(uint32), writes(uint64, 3)))
def _descend(scaled: np.ndarray, siblings: np.ndarray, p: int, inverse: int, work: np.ndarray, out: np.ndarray) -> None:
    inputs, nodes, size = scaled.shape
    P, ring = splat(np.int32(p)), (splat(p), splat(inverse))
    for tile in range(len(siblings)):
        lanes = min(WIDTH, nodes - tile * WIDTH)
        for r in range(inputs):
            parents, children, first = (
                pointer(work),
                advance(pointer(work), size * WIDTH),
                (r * nodes + tile * WIDTH) * size,
            )
            for lane in range(lanes):
                words = advance(pointer(scaled), first + lane * size)
                for i in range(size):
                    parents[i * WIDTH + lane] = words[i]
            w, half = advance(pointer(siblings), tile * siblings.shape[1] * WIDTH), size >> 1
            ahead = advance(w, siblings.shape[1] * WIDTH), np.int64(2)  # the next tile
            while half:
                for i in range(0, size * WIDTH, WIDTH):
                    store(parents, i, reinterpret(centred(reinterpret(load(parents, i), P), P), np.uint32))
                for node in range(0, size, 2 * half):
                    for i in range(node, node + half):
                        x = advance(parents, (half + i) * WIDTH)
                        left, right, ahead = inner_products(x, -WIDTH, w, half + 1, ring, True, ahead)
                        store(children, i * WIDTH, left)
                        store(children, (half + i) * WIDTH, right)
                    w = advance(w, 2 * (half + 1) * WIDTH)
                parents, children, half = children, parents, half >> 1
            for lane in range(lanes):
                values = advance(pointer(out), first + lane * size)
                for i in range(size):
                    values[i] = parents[i * WIDTH + lane]


class ShortTree:
    """`Field.short_tree` for an odd prime p < 2^31."""

    def __init__(self, p: int, siblings: Sequence[np.ndarray]) -> None:
        self.p, self.shape = p, (len(siblings[0]), 1 << len(siblings))
        nodes, tiles = self.shape[0], -(-self.shape[0] // WIDTH)
        words = np.zeros((tiles * WIDTH, sum(level[0].size for level in siblings)), np.uint64)
        np.concatenate([level.reshape(nodes, -1) for level in siblings], axis=1, out=words[:nodes])
        self.siblings = aligned((tiles, words.shape[1], WIDTH), np.int32)
        self.siblings[:] = as_fixed(words, p).reshape(tiles, WIDTH, -1).swapaxes(1, 2)

    def __call__(self, scaled: np.ndarray) -> np.ndarray:
        if scaled.shape[1:] != self.shape:  # the kernel checks no bounds
            raise ValueError(
                f"cannot descend from shape {scaled.shape} in {self.shape[0]} nodes of {self.shape[1]} points"
            )
        out, work = np.empty(scaled.shape, np.uint64), scratch(2 * self.shape[1] * WIDTH, np.uint32)
        ring = np.uint32(self.p), np.uint32(pow(self.p, -1, 2**32))
        _descend(np.ascontiguousarray(scaled), self.siblings, *ring, work, out)
        return out
