"""Which tables of `chemicals` hold each constant: under its names for them, and in its order of merit."""

import math

from analysis.components.tables import CRC_ORGANIC, HEOS, row_of

_WEBBOOK, _JOBACK = "Misc/webbook_constants.tsv", "Misc/joback_predictions.tsv"
_COMMON_CHEMISTRY, _WIKIDATA = "Misc/common_chemistry_data.tsv", "Misc/wikidata_properties.tsv"
_CRC_INORGANIC = "Misc/Physical Constants of Inorganic Compounds.csv"
_CRITICAL = {
    "HEOS": HEOS,
    "IUPAC": "Critical Properties/IUPACOrganicCriticalProps.tsv",
    "MATTHEWS": "Critical Properties/Mathews1972InorganicCriticalProps.tsv",
    "CRC": "Critical Properties/CRCCriticalOrganics.tsv",
    "PSRK": "Critical Properties/Appendix to PSRK Revision 4.tsv",
    "PD": "Critical Properties/PassutDanner1973.tsv",
    "WEBBOOK": _WEBBOOK,
    "PINAMARTINES": "Critical Properties/DIPPRPinaMartines.tsv",
    "YAWS": "Critical Properties/Yaws Collection.tsv",
    "JOBACK": _JOBACK,
    "WILSON_JASPERSON": "Critical Properties/wilson_jasperson_Tc_Pc_predictions.tsv",
    "FEDORS": "Critical Properties/fedors_Vc_predictions.tsv",
    "ACENTRIC_DEFINITION": "Critical Properties/omega_Psat_Tc_predictions.tsv",
}
_SOURCES = dict.fromkeys(("Tc", "Pc", "Vc", "omega"), _CRITICAL) | {
    "Tb": {
        "HEOS": HEOS,
        "CRC_ORG": CRC_ORGANIC,
        "CRC_INORG": _CRC_INORGANIC,
        "COMMON_CHEMISTRY": _COMMON_CHEMISTRY,
        "WEBBOOK": _WEBBOOK,
        "YAWS": "Phase Change/Yaws Boiling Points.tsv",
        "WIKIDATA": _WIKIDATA,
        "JOBACK": _JOBACK,
    },
    "Tt": {"HEOS": HEOS, "STAVELEY": "Triple Properties/Staveley 1981.tsv", "WEBBOOK": _WEBBOOK},
    "Tm": {
        "OPEN_NTBKM": "Phase Change/OpenNotebook Melting Points.tsv",
        "CRC_INORG": _CRC_INORGANIC,
        "CRC_ORG": CRC_ORGANIC,
        "COMMON_CHEMISTRY": _COMMON_CHEMISTRY,
        "WEBBOOK": _WEBBOOK,
        "WIKIDATA": _WIKIDATA,
        "JOBACK": _JOBACK,
    },
}


def values_of(cas: str, key: str) -> dict[str, float]:
    """In SI, by table, the best first."""
    found = {source: row_of(table, cas).get(key, math.nan) for source, table in _SOURCES[key].items()}
    return {source: value for source, value in found.items() if not math.isnan(value)}
