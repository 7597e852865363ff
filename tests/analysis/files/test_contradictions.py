"""Words around a table that contradict how it was read stop the read. Harmless words do not."""

import pytest
import xlsxwriter

from analysis.errors import InputError
from analysis.files import ReadOptions, preview, read_points

NAMES = ["CO2", "DMF"]
ROWS = ["313.15,2.45,0.1509", "313.15,3.11,0.2605", "313.15,4.02,0.3710", "313.15,5.10,0.5020"]


def table(header="T/K,P/MPa,x1", above="", between="", below="", cells=("", "", "", "")):
    rows = [f"{row},{cell}" if any(cells) else row for row, cell in zip(ROWS, cells, strict=True)]
    return "\n".join(filter(None, [above, header, *rows[:2], between, *rows[2:], below])) + "\n"


def refusal(path, options=None):
    with pytest.raises(InputError) as stop:
        read_points(path, options, components=NAMES)
    return stop.value.notice


OTHER_KINDS = [
    table(above="Experimental dew-point pressures measured for CO2 + DMF in a view cell"),
    table(above="Cloud-point pressures measured in this work"),
    table(above="Table 2. Liquid-liquid equilibrium data"),
    table(between="# the following are dew points"),
    table(below="* dew point", header="T/K,P/MPa,x1,mark", cells=("", "", "", "*")),
    table(below="a Dew point."),
    table(header="T/K,P/MPa,x1,note", cells=("", "repeat", "", "dew point")),
    table(header="T/K,P/MPa,x1,flag", cells=("ok", "", "dew", "")),
    table(header="T/K,P/MPa,x1,remark", cells=("", "", "", "LLV")),
]
OTHER_BASES = [
    table(above="Solubility of CO2 in DMF (mass fraction)"),
    table(above=",,mass fraction"),
    table(below="x1 is the weight fraction of CO2."),
    table(header="T/K,P/MPa,Volume fraction x1"),
    table(header="T/K,P/MPa,Mole ratio X1"),
]
OTHER_COMPONENT = [
    table(below="x: mole fraction of DMF", header="T/K,P/MPa,x"),
    table(header='T/K,P/MPa,"Mole fraction of DMF, x1"'),
    table(above=",,DMF", header="T/K,P/MPa,x"),
]
GAUGE = [table(below="All pressures are gauge pressures."), table(above=",gauge,")]
OTHERS = [
    table(header="T/K,P/MPa,Vapour x1"),
    table(header="T/K,P/MPa,x1\n,,×10^-3"),
    table(between="# new gauge, pressures in bar from here"),
    table(above="CO2 + DMF with 5 wt% LiCl"),
    table(between="# with 5% water"),
    table(above="Mole fractions on a salt-free basis"),
    table(below="x1 is the IL-free mole fraction."),
    table(header="T/K,P/MPa,x1,note", cells=("", "", "with 5% water", "")),
    table(header="T/K,P/MPa,x1,DMF:acetone", cells=("1", "1", "3", "3")),
    table(header="T/K,P/MPa,x1,phase", cells=("1", "1", "2", "2")),
    table(header="T/K,P/MPa,x1,valid", cells=("1", "0", "1", "1")),
]
HARMLESS = [
    table(above="Bubble points of CO2 (1) + DMF (2)"),
    table(above="Table 3. Vapour-liquid equilibrium, mole fraction x1 of CO2 in DMF"),
    table(above="DMF: 99.8 wt% pure, less than 0.01 % water"),
    table(above="CO2 99.99 %, DMF 99.8 %"),
    table(above="Pressure gauge: Heise 901A; bath: 50 % glycol"),
    table(below="The dew points are in Table 4."),
    table(below="No dew points were measured."),
    table(below="Standard uncertainties are u(T) = 0.05 K, u(P) = 0.02 MPa and u(x1) = 0.001."),
    table(below="Gauge readings were converted to absolute pressures."),
    table(below="The mass fraction purity of DMF is 0.998."),
    table(above="Experimental and calculated bubble pressures by the PR equation"),
    table(above="Calculated results of the PR equation", header="T/K,P/MPa,x1,Pcalc/MPa", cells="2345"),
    table(above="Mole fractions were calculated from the masses"),
    table(above="Calculated uncertainties of the data points"),
    table(above="Vapour pressures calculated with the Antoine equation"),
    table(above="CO2 density calculated with the Span-Wagner equation"),
    table(above="Data used to fit the PR model"),
    table(above="Water-free DMF was used"),
    table(between="# lunch, stirrer in use again"),
    table(header="T/K,P/MPa,x1,note", cells=("", "near the critical point", "repeat", "stirred 5 min")),
    table(header="T/K,P/MPa,x1,valid", cells=("1", "1", "1", "1")),
    table(header="T/K,P/MPa,x1,run", cells=("1", "1", "2", "2")),
]


@pytest.mark.parametrize("text", OTHER_KINDS)
def test_words_of_another_kind_of_point_are_not_filed_as_bubble_points(text, saved):
    assert refusal(saved(text)).code == "files.said-kind"
    told = read_points(saved(text), ReadOptions(values={"transition": "dew"}), components=NAMES)
    assert {origin.kind for origin in told.origins} == {"dew"}


@pytest.mark.parametrize("text", OTHER_BASES)
def test_words_of_another_basis_are_not_taken_as_mole_fractions(text, saved):
    assert refusal(saved(text)).code == "files.said-basis"
    by_mass = read_points(saved(text), ReadOptions(units={"x1": "massfrac"}), components=NAMES)
    moles = 0.1509 / 44.0095, 0.8491 / 73.0938
    assert by_mass["x1"][0] == pytest.approx(moles[0] / sum(moles), rel=1e-4)
    assert read_points(saved(text), ReadOptions(units={"x1": "molfrac"}), components=NAMES)["x1"][0] == 0.1509


@pytest.mark.parametrize("text", OTHER_COMPONENT)
def test_a_fraction_of_the_other_component_is_not_taken_as_x1(text, saved):
    assert refusal(saved(text)).code == "files.said-component"
    assert read_points(saved(text), components=NAMES[::-1])["x1"][0] == 0.1509
    as_second = read_points(saved(text), ReadOptions(meanings={"3": "x2"}), components=NAMES)
    assert as_second["x1"][0] == pytest.approx(0.8491)


@pytest.mark.parametrize("text", GAUGE)
def test_pressures_said_to_be_gauge_are_not_taken_as_absolute(text, saved):
    assert refusal(saved(text)).code == "files.said-gauge"
    for unit, pascals in (("MPag", 2.45e6 + 101325), ("MPaa", 2.45e6)):
        told = read_points(saved(text), ReadOptions(units={"P": unit}), components=NAMES)
        assert told["P"][0] == pytest.approx(pascals)


@pytest.mark.parametrize("text", OTHERS)
def test_other_words_that_change_the_meaning_stop_the_read(text, saved):
    assert refusal(saved(text)).code.startswith("files.")


@pytest.mark.parametrize("text", HARMLESS)
def test_harmless_words_change_nothing(text, saved):
    points = read_points(saved(text), components=NAMES)
    assert points["x1"].tolist() == [0.1509, 0.2605, 0.3710, 0.5020]
    assert points["P"] == pytest.approx([2.45e6, 3.11e6, 4.02e6, 5.10e6])
    assert not [note for note in points.notes if "says" in note]


def test_a_title_of_bubble_and_dew_points_warns_when_no_row_is_a_dew_point(saved):
    points = read_points(saved(table(above="Measured bubble and dew point pressures")), components=NAMES)
    assert "every row was read as a bubble point" in points.notes[0]


def test_words_after_the_numbers_need_no_heading(saved):
    text = "T/K P/MPa x1\n313.15 2.45 0.1509 BP\n313.15 3.11 0.2605 BP\n313.15 7.9 0.99 DP\n"
    points = read_points(saved(text, "pasted.txt"), components=NAMES)
    assert [origin.kind for origin in points.origins] == ["bubble", "bubble", "dew"]


def test_a_preview_leaves_open_what_the_read_asks_for(saved):
    assert preview(saved(OTHER_BASES[0]), components=NAMES).columns[2].is_unit_asked
    columns = preview(saved(OTHER_COMPONENT[0]), components=NAMES).columns
    assert [column.variable for column in columns] == ["T", "P", ""]


ISOTHERM = "P/MPa,x1\n2.45,0.1509\n3.11,0.2605\n"


@pytest.mark.parametrize(
    "title",
    [
        *("T = 298.15 and 313.15 K", "T/K = 298.15, 313.15", "Isotherms at 298, 308 and 318 K"),
        *("298.15 to 323.15 K", "298.15 – 323.15 K", "25, 35, 45 °C", "± 0.05 K", "> 300 K"),
    ],
)
def test_a_list_or_a_range_in_a_title_is_not_the_temperature_of_every_row(title, saved):
    assert refusal(saved(f'"{title}"\n{ISOTHERM}')).code == "files.no-column-or-value"


@pytest.mark.parametrize("title", ["Table 2, 313.15 K", "Run 2 - 313.15 K", "2024-05-01, 313.15 K"])
def test_a_count_or_a_date_begins_no_list(title, saved):
    assert read_points(saved(f'"{title}"\n{ISOTHERM}'), components=NAMES)["T"].tolist() == [313.15] * 2


@pytest.mark.parametrize(
    ("heading", "variable", "unit", "value"),
    [("10^-3 ρ/(kg/m3)", "rho", "1e3 kg/m3", 860.0), ("VE×10⁶/(m3/mol)", "VE", "1e-6 m3/mol", 0.86e-6)],
)
def test_a_scaled_column_that_is_needed_asks_for_its_factor(heading, variable, unit, value, saved):
    path = saved(f"T/K,x1,{heading}\n298.15,0.5,0.86\n298.15,0.6,0.85\n")
    assert refusal(path).code == "files.scaled"
    assert read_points(path, ReadOptions(units={variable: unit}))[variable][0] == pytest.approx(value)


def test_a_scaled_column_that_is_not_needed_stops_nothing(saved):
    points = read_points(saved(table(header="T/K,P/MPa,x1,10³y2", cells="1234")), components=NAMES)
    assert points.variables == ["T", "P", "x1"]


def test_rows_with_an_ionic_liquid_are_not_points_of_the_binary(saved):
    text = table(header="T/K,P/MPa,x1,[BMIM][BF4]", cells=("0", "0", "0.1", "0.1"))
    assert read_points(saved(text), components=NAMES)["x1"].tolist() == [0.1509, 0.2605]


@pytest.mark.parametrize(
    "title", ["Mole fractions on a salt-free basis", "Solubility in the presence of LiCl"]
)
def test_a_title_of_a_salt_stops_nothing_where_a_column_shows_the_rows_without_it(title, saved):
    text = table(above=title, header="T/K,P/MPa,x1,LiCl/wt%", cells=("0", "0", "5", "5"))
    assert read_points(saved(text), components=NAMES)["x1"].tolist() == [0.1509, 0.2605]


def test_a_column_of_one_further_substance_does_not_excuse_a_title_of_another(saved):
    text = table(above="With 5 wt% LiCl", header="T/K,P/MPa,x1,water/wt%", cells=("0", "0", "5", "5"))
    assert refusal(saved(text)).code == "files.said-further"


PURE = "T/K,P/Pa\n300,13\n310,33\n320,80\n"


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (table(above="Calculated bubble pressures with the Peng-Robinson equation"), "files.said-calculated"),
        (table(above="Table 4. Bubble pressures predicted by PSRK"), "files.said-calculated"),
        (table(below="All values were calculated with the PR EOS."), "files.said-calculated"),
        (table(above="Measured", between="# Calculated with the Peng-Robinson equation"), "files.new-block"),
        (f"Calculated vapour pressures of pure naphthalene by Antoine\n{PURE}", "files.said-calculated"),
        (f"Sublimation pressures of pure naphthalene\n{PURE}", "files.said-solid"),
        (f"Vapour pressure of solid naphthalene\n{PURE}", "files.said-solid"),
        ("T/K,P/Pa,note\n350,740,sublimation\n360,1380,\n", "files.said-solid-in-table"),
    ],
)
def test_calculated_values_and_a_solids_pressures_are_not_filed_as_measured_liquids(text, code, saved):
    with pytest.raises(InputError) as stop:
        read_points(saved(text))
    assert stop.value.notice.code == code
    if row := stop.value.notice.values.get("row"):
        assert len(read_points(saved(text), ReadOptions(skip_rows=str(row)))) > 2


def test_a_liquid_may_have_been_purified_by_sublimation(saved):
    assert len(read_points(saved(f"Naphthalene was refined by vacuum sublimation\n{PURE}"))) == 3


def test_a_sheet_of_calculated_values_is_left_out_though_it_names_the_system(tmp_path):
    rows = [["CO2 (1) + DMF (2)"], ["T/K", "P/MPa", "x1"], [313.15, 2.45, 0.15], [313.15, 3.11, 0.26]]
    with xlsxwriter.Workbook(path := tmp_path / "book.xlsx") as book:
        for sheet in map(book.add_worksheet, ("Run 1", "Calculated with PR EOS")):
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    assert len(read_points(path, components=NAMES)) == 2


@pytest.mark.parametrize(
    ("rows", "names", "warns"),
    [
        ("t/°C,P/kPa\n300,3.5\n320,10.5\n340,27.2", ["water"], True),
        ("t/°C,P/kPa\n300,8588\n320,11284\n340,14601", ["water"], False),
        ("t/°C,P/kPa,x1,y1\n361.2,101.3,0.1,0.44\n353.1,101.3,0.5,0.65", ["ethanol", "water"], True),
        ("t/°C,P/kPa,x1,y1\n270,101.3,0.1,0.8\n255,101.3,0.2,0.9", ["decane", "hexadecane"], False),
    ],
)
def test_kelvins_under_a_celsius_heading_show_in_a_pressure_that_no_liquid_could_have(
    rows, names, warns, saved
):
    notes = read_points(saved(rows), components=names).notes
    assert ("files.no-liquid" in [note.code for note in notes]) == warns
