"""The screens. Each shows its state from `gui.state` in `refresh`."""
