"""The bench: configuration, polling, the store, procedures, simulated rigs and the command line."""
