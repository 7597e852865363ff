from dataclasses import fields

import click
from click.testing import CliRunner

from analysis.files import ReadOptions
from daq.cli.reading import read_options


@click.command()
@click.option("--column")
@read_options
def echo(column, options):
    return column, options


def test_without_flags_the_options_are_the_defaults():
    assert echo.main([], standalone_mode=False) == (None, ReadOptions())
    assert len(echo.params) == len([f for f in fields(ReadOptions) if f.name != "constants"]) + 1


def test_flags_fill_the_options():
    flags = ["--column", "3", "--map", "T=bath", "--unit", "P = psig", "--where", "a=1", "--interval", "60"]
    expected = ReadOptions(columns={"T": "bath"}, units={"P": "psig"}, where=("a=1",), interval=60)
    assert echo.main(flags, standalone_mode=False) == ("3", expected)


def test_a_pair_without_its_other_half_is_bad_input():
    result = CliRunner().invoke(echo, ["--unit", "psig"])
    assert result.exit_code == 2
    assert "COLUMN=UNIT" in result.output
