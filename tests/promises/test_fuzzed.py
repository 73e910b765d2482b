"""The fuzzer's targets, and the inputs with which it once got past a parser's own errors."""

from pathlib import Path

import pytest

from support.fuzzing import seeds, targets


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).with_name("fuzzed").iterdir()), ids=Path.name.fget
)
def test_it_is_read_or_refused_with_a_cause(path, tmp_path):
    refusal = targets.run(path.name.split("-")[0], path.read_bytes(), tmp_path)
    assert refusal is None or str(tmp_path) in refusal


@pytest.mark.parametrize("name", targets.TARGETS)
def test_each_target_accepts_one_of_its_seeds(name, tmp_path):
    refusals = [targets.run(name, seed, tmp_path) for seed in seeds.SEEDS[name](tmp_path)]
    assert None in refusals
