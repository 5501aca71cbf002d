from .archive import Archive, even_subset
from .budget import Budget
from .errors import InputError
from .fuzzy import Triangular
from .ga import GA
from .indicators import additive_epsilon, dominated_share, hypervolume, igd_plus, regret
from .membership import Memberships
from .sa import SA
from .tracking import Tracked
from .zimmermann import Zimmermann

__version__: str
__all__ = [
    "GA",
    "SA",
    "Archive",
    "Budget",
    "InputError",
    "Memberships",
    "Tracked",
    "Triangular",
    "Zimmermann",
    "additive_epsilon",
    "dominated_share",
    "even_subset",
    "hypervolume",
    "igd_plus",
    "regret",
]
