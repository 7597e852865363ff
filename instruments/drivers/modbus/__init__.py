"""Modbus RTU and TCP: any register, and the profiles of some temperature controllers."""
