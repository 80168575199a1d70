"""RatesDesk: yield curves, rate models and caps for bank treasuries.

The public Python API is what this module and `ratesdesk.quant` list in `__all__`. Every module
whose name starts with an underscore is private.
"""

from ratesdesk._version import __version__
from ratesdesk.core._errors import InputError

__all__ = ["InputError", "__version__"]
