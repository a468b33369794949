"""What the parts of `Solver` share: the handle, and the shape in which the caller keeps the variables."""

import numpy as np

from ._arguments import Array, Reals, Shape, point
from ._handle import Handle


class Part:
    _handle: Handle
    _shape: Shape | None = None
    """None for a plain vector, whose length may change."""

    @property
    def shape(self) -> Shape:
        """The shape of the start, which every point has. Indices count its entries as `ravel` does."""
        return self._shape or (self._handle.dimension(),)

    def _new_point(self) -> Array:
        return np.empty(self.shape)

    def _entries(self, name: str, values: Reals | None) -> bytes | None:
        """A number for each variable, as C takes them."""
        return None if values is None else point(name, values, self.shape).tobytes()
