"""The models' names as the literature writes them, for readers who never type a flag."""

_NAMES = {
    "log-alpha": "Straight line in log α",
    "van-laar": "van Laar",
    "nrtl": "NRTL",
    "uniquac": "UNIQUAC",
}
_EQUATIONS = {"srk-gd": "SRK (Graboski-Daubert)", "srk": "SRK", "prsv": "PRSV", "pr": "Peng-Robinson"}
_RULES = {
    "vdw1": "van der Waals (k12)",
    "vdw2": "van der Waals (k12, l12)",
    "hv-nrtl": "Huron-Vidal (NRTL)",
    "hv-uniquac": "Huron-Vidal (UNIQUAC)",
    "ws-nrtl": "Wong-Sandler (NRTL)",
}


def model_name(model: str) -> str:
    for key, equation in _EQUATIONS.items():
        if model.startswith(f"{key}-"):
            rule = model.removeprefix(f"{key}-")
            return f"{equation} + {_RULES.get(rule, rule)}"
    return _NAMES.get(model, model.title())
