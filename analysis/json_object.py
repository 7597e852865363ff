"""The one name for a document at the edge. Anything that the code reasons about has a type of its own."""

from typing import Any

# A JSON object or a TOML table, as it is printed, stored, read from a file or sent to a chart.
JsonObject = dict[str, Any]
