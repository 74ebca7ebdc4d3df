"""The choice of a kernel that interleaves bits, or symbols of one or two bytes."""

from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.binary.passes import transpose_into
from planecode.algorithms.kernels.binary import interleaving, rearrange
from planecode.algorithms.kernels.loading.missing import can_do_without

_NUMPY_SECONDS = 1e-9  # for a symbol


def moved_by_kernel(source: Array, target: Array, width: int, depth: int, to_frames: bool) -> bool:
    """From rows of `width` symbols to frames of `depth` rows, or back. False if that is left to NumPy."""
    if width * source.itemsize < interleaving.STEP_BYTES:
        return False
    is_shallow = depth <= interleaving.MOST_DEPTH
    if can_do_without(interleaving.interleave if is_shallow else rearrange.transpose, source.size * _NUMPY_SECONDS):
        return False
    if is_shallow:
        interleaving.interleave(source.ravel(), target.ravel(), width, depth, to_frames)
    else:
        rows, columns = (depth, width) if to_frames else (width, depth)
        transpose_into(target.reshape(-1, columns, rows), source.reshape(-1, rows, columns))
    return True


def bits_moved_by_kernel(source: Array, target: Array, depth: int, to_frames: bool) -> bool:
    """Likewise for rows and frames of packed bits. The last frame is always left, and so are the rows' filling bits."""
    row_bytes = (source if to_frames else target).shape[1]
    if row_bytes < interleaving.STEP_BYTES or depth > interleaving.MOST_DEPTH:
        return False
    if can_do_without(interleaving.interleave_bits, 8 * source.size * _NUMPY_SECONDS):
        return False
    interleaving.interleave_bits(source, target, depth, to_frames)
    return True
