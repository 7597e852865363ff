"""Independent implementations of the same models."""

import thermo

# Tc, Pc and omega of both components.
CO2_DMF = ([304.1, 649.6], [7.38e6, 4.42e6], [0.239, 0.330])
ETHANE_PROPANE = ([305.32, 369.89], [4.872e6, 4.251e6], [0.0995, 0.1521])
ACETONE_WATER = ([508.1, 647.096], [4.6924e6, 22.064e6], [0.3071, 0.3443])
THERMO_CUBICS = {"pr": thermo.PRMIX, "prsv": thermo.PRSVMIX, "srk": thermo.SRKMIX, "srk-gd": thermo.APISRKMIX}


def constants_of(system, names=("X1", "X2"), **more):
    """The same constants as Tieline takes them."""
    return {
        name: {"Tc": f"{Tc} K", "Pc": f"{Pc} Pa", "omega": omega}
        | {key: pair[i] for key, pair in more.items()}
        for i, (name, Tc, Pc, omega) in enumerate(zip(names, *system, strict=True))
    }


def thermo_flasher(cubic, system, k12, **more):
    pure = dict(zip(("Tcs", "Pcs", "omegas"), system, strict=True))
    settings = pure | {"kijs": [[0.0, k12], [k12, 0.0]]} | more
    constants = thermo.ChemicalConstantsPackage(**pure, MWs=[44.0, 73.0], CASs=["124-38-9", "68-12-2"])
    correlations = thermo.PropertyCorrelationsPackage(constants, skip_missing=True)
    gas, liquid = (phase(THERMO_CUBICS[cubic], settings) for phase in (thermo.CEOSGas, thermo.CEOSLiquid))
    return thermo.FlashVL(constants, correlations, gas=gas, liquid=liquid)
