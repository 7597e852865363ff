"""The main job under Windows Python: the demo's page, seen in this computer's Chromium, and the paper's fit.

python -m tests.dashboard.browser.under_wine PATH_OF_THE_SCRIPT_THAT_RUNS_WINDOWS_PYTHON [SCREENSHOT]
"""

import json
import subprocess
import sys

from tests.analysis.fits.test_bubble import K12, L12
from tests.commands import free_port, is_listening, wait_for
from tests.dashboard.browser.driving import Visitor, chromium

windows, port = ["bash", sys.argv[1]], free_port()
try:
    data, constants = "analysis/examples/co2_dmf_bubble.csv", "analysis/examples/co2_dmf_constants.toml"
    fit = ["tieline", "fit", "bubble", data, "--components", "CO2,DMF", "--constants", constants, "--json"]
    fits = json.loads(subprocess.check_output([*windows, *fit], stdin=subprocess.DEVNULL, timeout=900))[
        "fits"
    ]
    misses = [
        abs(one["parameters"][name]["value"] - value)
        for name, published in (("k12", K12), ("l12", L12))
        for one, value in zip(fits, published, strict=True)
    ]
    assert (len(misses), max(misses) < 1e-4) == (16, True), misses

    subprocess.Popen([*windows, "tieline", "demo", "--port", str(port)], stdin=subprocess.DEVNULL)
    wait_for(lambda: is_listening(port), "the dashboard", seconds=300)
    with chromium() as browser:
        me = Visitor(browser, port)
        me.page.set_default_timeout(300_000)
        me.sees_point(1)
        me.page.get_by_text("k12 =").wait_for()
        traces = "window.tielineCharts().filter(c => c.getOption().xAxis[0].type == 'time')"
        me.page.wait_for_function(
            f"{traces}.filter(c => c.getOption().series[0].data.length > 10).length == 2"
        )
        if sys.argv[2:]:
            me.page.screenshot(path=sys.argv[2])
finally:
    subprocess.run([*windows, "stop"], stdin=subprocess.DEVNULL, check=False)
print(f"Windows Python: the demo shows traces, a point and a fit; 16 parameters within {max(misses):.6f}.")
