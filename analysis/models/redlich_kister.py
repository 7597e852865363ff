"""The Redlich-Kister expansion, VE = x1·x2·Σ Ak·(x1 − x2)^k."""

from analysis.fitting.model import Columns, Model, Unknown


def redlich_kister(terms: int) -> Model:
    def predict(values: Columns, rows: Columns) -> Columns:
        x1 = rows["x1"]
        return {"VE": x1 * (1 - x1) * sum(values[f"A{k}"] * (2 * x1 - 1) ** k for k in range(terms))}

    unknowns = [Unknown(f"A{k}", scale=1e-6, unit="m³/mol") for k in range(terms)]
    return Model("redlich-kister", unknowns, predict, fitted="VE", inputs=("x1",), signed=True)
