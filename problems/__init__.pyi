from .generator import generate
from .instance import Instance
from .plan import Plan

__all__ = ["Instance", "Plan", "generate"]
