"""Fuzzes emgvoice's own parsers. Needs `pip install atheris`.

python -m support.fuzzing TARGET SECONDS FOLDER

The smallest input for each place that fails is kept in FOLDER. Once mended, copy it into
`tests/promises/fuzzed`, where the tests replay it.
"""
