"""The demo: simulated rigs behind the emulators, and a scripted operator for each."""
