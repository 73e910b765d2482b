"""A simulated speaker, for trying the product with no amplifier."""
