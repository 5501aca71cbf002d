from .extremes import Extremes, extremes_of
from .generator import Shape, generate
from .instance import Instance
from .loading import load
from .paper import PaperProblem
from .plan import Plan
from .priced import PricedProblem
from .tables.plan_tables import plan_tables
from .tables.writing import export, instance_tables

__all__ = [
    "Extremes",
    "Instance",
    "PaperProblem",
    "Plan",
    "PricedProblem",
    "Shape",
    "export",
    "extremes_of",
    "generate",
    "instance_tables",
    "load",
    "plan_tables",
]
