from .errors import InputError
from .fuzzy import Triangular

__version__: str
__all__ = ["InputError", "Triangular"]
