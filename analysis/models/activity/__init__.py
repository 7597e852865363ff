"""Activity-coefficient models of a binary liquid. A new one is one file and one line here."""

from analysis.models.activity.margules import Margules
from analysis.models.activity.model import ActivityModel
from analysis.models.activity.nrtl import Nrtl
from analysis.models.activity.uniquac import Uniquac
from analysis.models.activity.van_laar import VanLaar
from analysis.models.activity.wilson import Wilson

ACTIVITY_MODELS: dict[str, type[ActivityModel]] = {
    "margules": Margules,
    "van-laar": VanLaar,
    "wilson": Wilson,
    "nrtl": Nrtl,
    "uniquac": Uniquac,
}
