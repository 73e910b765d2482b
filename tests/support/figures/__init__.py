"""Measurements of recognition on real recordings. Each module runs with `python -m`."""
