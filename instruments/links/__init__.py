"""Ways to reach an instrument: serial ports and pyserial URLs, and VISA resources."""
