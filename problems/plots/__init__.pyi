from .flows import flow_diagram
from .maps import plan_map
from .outcomes import cost_triangles, objective_axes, share_heat_map

__all__ = ["cost_triangles", "flow_diagram", "objective_axes", "plan_map", "share_heat_map"]
