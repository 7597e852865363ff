"""Says when a reading is within its tolerance of where it is going to end up."""

from analysis.equilibrium.detector import Detector
from analysis.equilibrium.mean import Mean, plateau_mean
from analysis.equilibrium.status import Status, describe
from analysis.equilibrium.typed import TypedDetector

__all__ = ["Detector", "Mean", "Status", "TypedDetector", "describe", "plateau_mean"]
