"""The logging service: polls the instruments, judges equilibrium, raises alarms and stores it all."""
