"""IUPAC ThermoML, in and out."""
