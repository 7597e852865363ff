"""The demo. Each rig's folder has its simulation, whose truth is published data, never a fitted model."""
