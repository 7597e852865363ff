"""One folder for each rig: its settings, template, readiness, procedure, guidance and simulation."""
