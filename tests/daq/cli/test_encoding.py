import io
import os
import subprocess
from pathlib import Path

import pytest

from daq.cli.encoding import spell_out_missing_letters
from tests.commands import TIELINE

ROOT = Path(__file__).parents[3]


def written(text, encoding):
    spell_out_missing_letters(stream := io.TextIOWrapper(io.BytesIO(), encoding, write_through=True))
    stream.write(text)
    return stream.buffer.getvalue().decode(encoding)


def test_what_a_code_page_lacks_is_spelled_out_and_the_rest_is_kept():
    assert (
        written("log α, k₁₂, T⁶, x1 ≤ 0.2, 25 °C ± 1", "cp1252")
        == "log alpha, k12, T^6, x1 <= 0.2, 25 °C ± 1"
    )
    assert written("기포 −3 µs, Börnstein", "cp949") == "기포 -3 us, Bornstein"


@pytest.mark.parametrize("encoding", ["cp1252", "cp949"])
def test_every_message_is_readable(encoding):
    catalogues = [*ROOT.glob("analysis/notices/words/*.toml"), *ROOT.glob("daq/words/*.toml")]
    for path in [*catalogues, *ROOT.glob("analysis/report/*.py"), *ROOT.glob("daq/display/*.py")]:
        assert "\\u" not in written(path.read_text(encoding="utf-8"), encoding), path


def test_the_command_does_so(examples):
    command = [TIELINE, "fit", "vle", examples / "propanol_propylacetate_vle.csv"]
    output = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert "log10 alpha = H" in output.decode("cp1252")
