"""ThermoML that the archive's files do not show: other bases, repeated points and broken files."""

import pytest

from analysis.errors import InputError
from analysis.files import ReadOptions, limits, read_points

TEMPERATURE = "<eTemperature>Temperature, K</eTemperature>"


def report(*blocks, second="<sCommonName>water</sCommonName>"):
    names = ["<sCommonName>ethanol</sCommonName>", second]
    compounds = "".join(
        f"<Compound><nCompIndex>{n}</nCompIndex>{name}</Compound>" for n, name in enumerate(names, 1)
    )
    return f'<DataReport xmlns="http://www.iupac.org/namespaces/ThermoML">{compounds}{"".join(blocks)}</DataReport>'


def block(name, phase, rows, *, basis="Mole fraction", of=1, other_phase="Gas", declared="", given=""):
    values = "".join(
        f"<NumValues><VariableValue><nVarNumber>1</nVarNumber><nVarValue>{x}</nVarValue></VariableValue>"
        f"<PropertyValue><nPropNumber>1</nPropNumber><nPropValue>{value}</nPropValue>{given}</PropertyValue></NumValues>"
        for x, value in rows
    )
    return f"""<PureOrMixtureData>
      <Component><nCompIndex>1</nCompIndex></Component><Component><nCompIndex>2</nCompIndex></Component>
      <Property><nPropNumber>1</nPropNumber>
        <Property-MethodID><ePropName>{name}</ePropName><nCompIndex>{of}</nCompIndex></Property-MethodID>
        <PropPhaseID><ePropPhase>{phase}</ePropPhase></PropPhaseID>
        <ePresentation>Direct value, X</ePresentation>{declared}</Property>
      <PhaseID><ePhase>Liquid</ePhase></PhaseID><PhaseID><ePhase>{other_phase}</ePhase></PhaseID>
      <Constraint><ConstraintID><ConstraintType>{TEMPERATURE}</ConstraintType></ConstraintID>
        <nConstraintValue>350</nConstraintValue></Constraint>
      <Variable><nVarNumber>1</nVarNumber><VariableID>
        <VariableType><eComponentComposition>{basis}</eComponentComposition></VariableType>
        <nCompIndex>{of}</nCompIndex></VariableID><VarPhaseID><eVarPhase>Liquid</eVarPhase></VarPhaseID></Variable>
      {values}</PureOrMixtureData>"""


def pressures(rows=((0.1, 70),), **details):
    return block("Vapor or sublimation pressure, kPa", "Liquid", rows, **details)


def test_blocks_are_joined_by_their_values_whichever_component_they_count(saved):
    vapour = block("Mole fraction", "Gas", [(0.7, 0.4), (0.9, 0.56), (0.9, 0.55), (0.5, 0.3)], of=2)
    points = read_points(saved(report(pressures([(0.1, 70), (0.1, 71), (0.3, 85), (0.4, 88)]), vapour)))
    assert points["P"].tolist() == [70e3, 71e3, 85e3, 88e3]
    assert points["y1"] == pytest.approx([0.44, 0.45, 0.6, float("nan")], nan_ok=True)
    assert "lack T, P or the liquid's composition (1 value)" in points.notes[0]


def test_mass_fractions_become_mole_fractions(saved):
    points = read_points(saved(report(pressures([(0.956, 95)], basis="Mass fraction"))))
    assert points["x1"][0] == pytest.approx(0.8947, abs=1e-4)


@pytest.mark.parametrize(
    ("declared", "coverage"),
    [
        ("<nCoverageFactor>3</nCoverageFactor>", 3),
        ("<nUncertLevOfConfid>99</nUncertLevOfConfid>", 2.576),
        ("", 2),
    ],
)
def test_expanded_uncertainties_become_standard_ones(declared, coverage, saved):
    wrap = "<PropUncertainty><nUncertAssessNum>1</nUncertAssessNum>{}</PropUncertainty>".format
    content = report(
        pressures(declared=wrap(declared), given=wrap("<nExpandUncertValue>6</nExpandUncertValue>"))
    )
    assert read_points(saved(content))["u_P"][0] == pytest.approx(6000 / coverage, rel=1e-3)


def test_a_name_that_belongs_to_another_formula_is_not_trusted(saved):
    second = "<sCommonName>methanol</sCommonName>{}<sFormulaMolec>H2O</sFormulaMolec>".format
    for synonym, name in (("<sCommonName>water</sCommonName>", "water"), ("", "methanol (H2O)")):
        assert read_points(saved(report(pressures(), second=second(synonym)))).components == ("ethanol", name)


def test_an_inchi_key_names_a_compound_that_has_no_known_name(saved):
    key = "<sStandardInChIKey>XLYOFNOQVPJJNP-UHFFFAOYSA-N</sStandardInChIKey>"
    second = f"<sCommonName>solvent B</sCommonName>{key}"
    assert read_points(saved(report(pressures(), second=second))).components == ("ethanol", "water")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_encodings(encoding, saved):
    assert read_points(saved(report(pressures()), encoding=encoding))["P"][0] == 70e3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (report(pressures(other_phase="Crystal")), r"Skipped.*crystal \+ liquid"),
        (report(pressures(basis="Volume fraction")), "Skipped.*depend on Volume fraction"),
        (report(pressures([(0.1, "7O")])), "data block 1: P = '7O'"),
        (report(pressures([(45, 70)])), "data block 1: x1 = 45 is not possible"),
        (report(pressures(of=3)), "does not list"),
        (report(pressures())[:-30], "not well-formed"),
        ('<!DOCTYPE DataReport [<!ENTITY a "water">]>' + report(pressures()), "DOCTYPE"),
        (report("<a>" * limits.XML_DEPTH + "</a>" * limits.XML_DEPTH), "nested over"),
        ("<html><body>Not found</body></html>", "not ThermoML"),
    ],
    ids=range(9),
)
def test_what_cannot_be_read_gets_a_message(content, message, saved):
    with pytest.raises(InputError, match=message):
        read_points(saved(content))


def test_options_for_tables_are_refused_rather_than_ignored(saved):
    with pytest.raises(InputError, match="only to tables"):
        read_points(saved(report(pressures())), ReadOptions(where=("T=350",)))


def test_a_bad_block_costs_only_itself(saved):
    points = read_points(saved(report(pressures([(0.1, "7O")]), pressures([(0.2, 80)]))))
    assert (points["P"].tolist(), points.notes[0].code) == ([80e3], "thermoml.bad-block")


def test_the_files_formula_gives_the_molar_mass_of_an_unknown_name_but_not_of_a_polymer(saved):
    second = "<sCommonName>{}</sCommonName><sFormulaMolec>H2O</sFormulaMolec>".format
    by_mass = pressures([(0.956, 95)], basis="Mass fraction")
    assert read_points(saved(report(by_mass, second=second("our solvent"))))["x1"][0] == pytest.approx(
        0.8947, abs=1e-4
    )
    with pytest.raises(InputError, match="molar mass of 'our polymer'"):
        read_points(saved(report(by_mass, second=second("our polymer"))))


@pytest.mark.parametrize(("second", "table"), [("water", "H2O"), ("our oil", "our oil")])
def test_mass_fractions_take_the_labs_own_molar_masses(saved, second, table):
    content = report(
        pressures([(0.5, 95)], basis="Mass fraction"), second=f"<sCommonName>{second}</sCommonName>"
    )
    own = {"ethanol": {"molar_mass": "50 g/mol"}, table: {"molar_mass": "200 g/mol"}}
    assert read_points(saved(content), ReadOptions(constants=own))["x1"][0] == pytest.approx(0.8)
