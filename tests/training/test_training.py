import numpy as np
import pytest

from broadstreet.methods.auto.scorer import Scorer, shipped_scorer
from broadstreet.training import learn
from broadstreet.training.__main__ import main
from broadstreet.training.rows import Rows


def test_gradients_match_finite_differences():
    rng = np.random.default_rng(0)
    layers = [rng.normal(size=shape) for shape in ((5, 6), (7, 3), (4, 1))]
    batch = (rng.normal(size=(9, 4)), rng.normal(size=9), np.array([4, 5]))
    loss, slopes = learn.gradients(layers, *batch)
    for layer, slope in zip(layers, slopes, strict=True):
        for place in np.ndindex(layer.shape):
            layer[place] += 1e-6
            assert (learn.gradients(layers, *batch)[0] - loss) / 1e-6 == pytest.approx(
                slope[place], abs=1e-3
            )
            layer[place] -= 1e-6


def test_learning_finds_the_feature_that_marks_the_source():
    rng = np.random.default_rng(0)
    tables = rng.normal(size=(1_100, 8, 4)).astype(np.float32)
    tables[:, 0, 2] += 4
    scorer = learn.learn(
        [Rows(table, np.zeros(8, np.float32), np.array(1)) for table in tables[100:]], 20, rng
    )
    assert np.mean([scorer.log_odds(table).argmax() == 0 for table in tables[:100]]) > 0.9


def test_one_seeded_command_retrains_a_scorer_that_fits_the_features(tmp_path):
    for name in ("first", "second"):
        main(
            [
                "--lessons",
                "3",
                "--epochs",
                "1",
                "--workers",
                "1",
                "--output",
                str(tmp_path / f"{name}.npz"),
            ]
        )
    first, second = (Scorer.load(tmp_path / f"{name}.npz") for name in ("first", "second"))
    assert [layer.shape for layer in first.layers] == [
        layer.shape for layer in shipped_scorer().layers
    ]
    np.testing.assert_array_equal(first.layers[0], second.layers[0])
