"""Mixing rules. A new one is one file and one line here."""

from analysis.models.eos.rules.huron_vidal import HuronVidalNrtl, HuronVidalUniquac
from analysis.models.eos.rules.rule import MixingRule
from analysis.models.eos.rules.van_der_waals import OneParameter, TwoParameters
from analysis.models.eos.rules.wong_sandler import WongSandlerNrtl

RULES: dict[str, type[MixingRule]] = {
    "vdw1": OneParameter,
    "vdw2": TwoParameters,
    "hv-nrtl": HuronVidalNrtl,
    "hv-uniquac": HuronVidalUniquac,
    "ws-nrtl": WongSandlerNrtl,
}
