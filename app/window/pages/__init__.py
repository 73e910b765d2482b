"""The screens. Each shows its state from `app.desk` in `refresh`, and holds none."""
