"""Structures whose parameters are an array, so that S depends on its shape and not only on its size."""

import copy
import math
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, as_array, as_sizes, require_memory
from ..errors import InputError
from .base import IndexedStructure, Structure
from .mosaic import MAX_ROWS, Hankel


class ArrayStructure(IndexedStructure):
    """S[i, j] = p[a[i] + b[j]], where p is an array read column by column.

    It is the matrix of all the positions of a window in that array. Methods that take a `size` need a
    structure that `fitted` has given the array's shape, as a result's is.
    """

    data_shape: tuple[int, ...] | None = None

    def __init__(self) -> None:
        super().__init__(0, None, None)

    def window_in(self, shape: tuple[int, ...]) -> tuple[int, ...]:
        """The window's sides, in an array of this shape; or an error, if it has no place there."""
        raise NotImplementedError

    def fitted(self, shape: tuple[int, ...]) -> Self:
        """Give this structure the shape of its data, which the methods that take a `size` need.

        Parameters
        ----------
        shape : tuple of int
            The shape of the array p.

        Returns
        -------
        Structure
            The structure for such an array. It also takes that array flattened, column by column.

        Examples
        --------
        >>> from slra_cy import Unstructured
        >>> print(Unstructured().fitted((2, 2)).matrix([1, 2, 3, 4]))
        [[1. 3.]
         [2. 4.]]
        """
        if self.data_shape is not None and shape in (self.data_shape, (math.prod(self.data_shape),)):
            return self
        self.window_in(shape)
        other = copy.copy(self)
        other.data_shape = shape
        return other

    def sides(self, size: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """Give the sides of the window, and the number of its positions along each axis.

        Parameters
        ----------
        size : int
            The number of elements of p. Unless p is a vector, the structure must come from `fitted`.

        Returns
        -------
        window, positions : tuple of int
            Each has a number for each axis of p.

        Examples
        --------
        >>> from slra_cy import MultilevelHankel
        >>> MultilevelHankel(3).fitted((10, 20)).sides(200)
        ((3, 3), (8, 18))
        """
        shape = self.fitted((size,)).data_shape
        assert shape is not None
        window = self.window_in(shape)
        return window, tuple(length - side + 1 for length, side in zip(shape, window, strict=True))

    def shifts(self, size: int) -> tuple[Array, Array]:
        """Give the vectors a and b with S[i, j] = p[a[i] + b[j]], where p is read column by column.

        Parameters
        ----------
        size : int
            The number of elements of p, as for `sides`.

        Returns
        -------
        a, b : ndarray of int
            A shift for each row of S, and one for each column.

        Examples
        --------
        >>> from slra_cy import Unstructured
        >>> print(*Unstructured().fitted((2, 3)).shifts(6))
        [0 1] [0 2 4]
        """
        window, positions = self.sides(size)
        shape = np.add(window, positions) - 1
        a, b = (np.unravel_index(np.arange(math.prod(box)), box, "F") for box in (window, positions))
        return np.ravel_multi_index(a, shape, order="F"), np.ravel_multi_index(b, shape, order="F")

    def shape(self, size: int) -> tuple[int, int]:
        """Give the shape of S(p), without forming it.

        Parameters
        ----------
        size : int
            The number of elements of p, as for `sides`.

        Returns
        -------
        rows, columns : int
            The number of elements in the window, and the number of its positions.

        Examples
        --------
        >>> from slra_cy import MultilevelHankel
        >>> MultilevelHankel(3).fitted((10, 20)).shape(200)
        (9, 144)
        """
        window, positions = self.sides(size)
        return math.prod(window), math.prod(positions)

    def indices(self, size: int) -> Array:
        """Give the position in p of each entry of S(p).

        Parameters
        ----------
        size : int
            The number of elements of p, as for `sides`.

        Returns
        -------
        ndarray of int
            Shaped as S(p). Positions count from 0, column by column.

        Examples
        --------
        >>> from slra_cy import Unstructured
        >>> print(Unstructured().fitted((2, 3)).indices(6))
        [[0 2 4]
         [1 3 5]]
        """
        require_memory("structure", 3 * math.prod(self.shape(size)), "S(p)", "use the default method")
        return np.asarray(np.add.outer(*self.shifts(size)))

    def matrix(self, p: ArrayLike) -> Array:
        """Form the matrix S(p).

        Parameters
        ----------
        p : array_like
            The array, real or complex.

        Returns
        -------
        ndarray
            A column for each position of the window.

        Examples
        --------
        >>> from slra_cy import MultilevelHankel
        >>> print(MultilevelHankel((1, 2)).matrix([[1, 2, 3], [4, 5, 6]]))
        [[1. 4. 2. 5.]
         [2. 5. 3. 6.]]
        """
        array = as_array("p", p, allow_complex=True)
        return np.asarray(array.ravel("F")[self.fitted(array.shape).indices(array.size)])


class MultilevelHankel(ArrayStructure):
    """The Hankel matrix of an image, a volume, or an array of any dimension.

    Each column is one position of a window within p, read column by column. A sum of r plane waves, damped
    or not, has rank r. A real one counts twice.

    Parameters
    ----------
    window : int or sequence of int
        Its side along each axis of p, or one side for all. About half of the array's side is usual. Along an
        axis of channels, give 1 or their number.

    Examples
    --------
    >>> import numpy as np
    >>> from slra_cy import MultilevelHankel, solve
    >>> print(MultilevelHankel((2, 2)).matrix([[1, 2, 3], [4, 5, 6]]).T)
    [[1. 4. 2. 5.]
     [2. 5. 3. 6.]]

    This fills a hole in the image of a plane wave:

    >>> x, y = np.indices((12, 12))
    >>> wave = np.cos(0.5 * x + 0.9 * y)
    >>> image = np.where(np.hypot(x - 5, y - 5) < 2, np.nan, wave)
    >>> np.allclose(solve(image, MultilevelHankel(6), rank=2).p, wave, atol=1e-5)
    True
    """

    def __init__(self, window: Any = None) -> None:
        super().__init__()
        self.window = as_sizes("window", window)

    def __repr__(self) -> str:
        return f"MultilevelHankel({self.window if len(self.window) > 1 else self.window[0]})"

    def window_in(self, shape: tuple[int, ...]) -> tuple[int, ...]:
        """Give the window's side along each axis of an array.

        Parameters
        ----------
        shape : tuple of int
            The shape of the array p.

        Returns
        -------
        tuple of int
            The sides.

        Raises
        ------
        InputError
            If the window does not fit in the array.

        Examples
        --------
        >>> from slra_cy import MultilevelHankel
        >>> MultilevelHankel(4).window_in((10, 20, 30))
        (4, 4, 4)
        """
        window = self.window * max(len(shape), 1) if len(self.window) == 1 else self.window
        if len(window) != len(shape):
            raise InputError("p", f"must have the window's {len(window)} dimensions, but has shape {shape}")
        if any(side > length for side, length in zip(window, shape, strict=True)):
            raise InputError("p", f"has shape {shape}, which the window {window} does not fit in")
        return window


class Unstructured(ArrayStructure):
    """S(p) = p, for weighted low-rank approximation and for the completion of a matrix.

    Examples
    --------
    The missing entry of a matrix of rank 1:

    >>> import numpy as np
    >>> from slra_cy import Unstructured, solve
    >>> print(solve([[1, 2], [3, 6], [4, np.nan]], Unstructured(), rank=1).p[2].round(4))
    [4. 8.]
    """

    def __repr__(self) -> str:
        return "Unstructured()"

    def window_in(self, shape: tuple[int, ...]) -> tuple[int, ...]:
        """Give the sides of the window that makes S(p) = p, which is one column of the matrix.

        Parameters
        ----------
        shape : tuple of int
            The shape of the matrix p.

        Returns
        -------
        tuple of int
            Its number of rows, and 1.

        Examples
        --------
        >>> from slra_cy import Unstructured
        >>> Unstructured().window_in((10, 20))
        (10, 1)
        """
        if len(shape) != 2:
            raise InputError("p", f"must be a matrix, to be Unstructured, but has shape {shape}")
        return shape[0], 1


def fitted(structure: Structure, shape: tuple[int, ...]) -> Structure:
    """Any structure, ready for data of this shape. A window along a single series is a `Hankel`."""
    if not isinstance(structure, ArrayStructure):
        return structure
    structure, size = structure.fitted(shape), math.prod(shape)
    is_series = isinstance(structure, MultilevelHankel) and size in (structure.data_shape or ())
    return Hankel(rows) if is_series and (rows := structure.shape(size)[0]) <= MAX_ROWS else structure
