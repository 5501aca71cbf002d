from .figures import front_figure
from .writing import write_report

__all__ = ["front_figure", "write_report"]
