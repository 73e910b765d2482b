"""Drivers, which bring an amplifier's samples onto LSL in microvolts."""
