"""How kernels are compiled. Importing this loads numba, so only modules of kernels do. Private."""

from ratesdesk.quant.jit._decorators import compiled, inlined, unchecked, vectorised

__all__ = ["compiled", "inlined", "unchecked", "vectorised"]
