"""How near to 0 and 1 the copulas may go. The kernels compile these in, so clear numba's cache after changing one."""

EDGE = 1e-10  # a probability is kept this far from 0 and 1
LEAST_TAIL = 0.001
MOST_TAIL = 0.999
