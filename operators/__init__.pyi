from .paper import PaperMutation, PaperSampling, PeriodCrossover
from .priced import PricedCrossover, PricedMutation, PricedSampling

__all__ = [
    "PaperMutation",
    "PaperSampling",
    "PeriodCrossover",
    "PricedCrossover",
    "PricedMutation",
    "PricedSampling",
]
