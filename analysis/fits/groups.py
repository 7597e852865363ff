"""An import path that programs written for release 0.1.0 use."""

from analysis.points.groups import group_points

__all__ = ["group_points"]
