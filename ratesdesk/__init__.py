"""RatesDesk: yield curves, rate models and caps for bank treasuries.

The public Python API is what this module and `ratesdesk.quant` list in `__all__`. Every module
whose name starts with an underscore is private.
"""

from ratesdesk.core import InputError, __version__

__all__ = ["InputError", "__version__"]
