"""How kernels are compiled. Importing this loads numba, so only modules of kernels do. Private."""

from ratesdesk.quant.jit._decorators import also_in_kernels, compiled, inlined, unchecked, vectorised

__all__ = ["also_in_kernels", "compiled", "inlined", "unchecked", "vectorised"]
