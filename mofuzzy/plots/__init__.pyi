from .fronts import parallel_coordinates, scatter_3d, scatter_matrix, trade_off
from .points import Axis
from .runs import against_size, attainment, box_plot, convergence, mean_ranks
from .saving import save

__all__ = [
    "Axis",
    "against_size",
    "attainment",
    "box_plot",
    "convergence",
    "mean_ranks",
    "parallel_coordinates",
    "save",
    "scatter_3d",
    "scatter_matrix",
    "trade_off",
]
