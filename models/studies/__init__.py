"""Experiments and analyses on anyone's recordings. Each module's `run` is one study."""
