from .generator import generate
from .instance import Instance
from .loading import load
from .plan import Plan

__all__ = ["Instance", "Plan", "generate", "load"]
