"""One person's folder: models, settings and phrases."""
