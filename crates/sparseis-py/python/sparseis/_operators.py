"""Where pickles of the first release look for their classes."""

from sparseis._convolution import Convolution
from sparseis._radon import Radon
from sparseis._sampling import Restriction
from sparseis._transforms import Curvelet, Fourier, Windows

__all__ = ["Convolution", "Curvelet", "Fourier", "Radon", "Restriction", "Windows"]
