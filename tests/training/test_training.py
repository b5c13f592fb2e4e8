import gzip
import zlib

import numpy as np
import pytest

from broadstreet.methods.auto import chances_from
from broadstreet.methods.auto.scorer import Scorer, shipped_scorer
from broadstreet.training import curriculum, learn
from broadstreet.training.__main__ import main
from broadstreet.training.curriculum import cascades
from broadstreet.training.rows import Rows, rows_of


def test_learning_finds_the_feature_that_marks_each_answer(monkeypatch):
    monkeypatch.setattr(learn, "NETWORKS", 1)
    rng = np.random.default_rng(0)
    tables, right = (
        rng.normal(size=(1_100, 8, 10)).astype(np.float32),
        np.zeros((1_100, 8, 5), bool),
    )
    for row, head in enumerate((0, 2, 3, 4)):
        tables[:, row, 5 + row] += 5
        right[:, row, head] = True
    allowed = np.ones_like(right)
    rows = Rows(tables, np.ones((1_100, 8), np.float32), allowed, right, np.zeros(1_100, bool))
    scorer = learn.learn(Rows._make(each[100:] for each in rows), 3, 20, rng)
    best = [
        chances_from(scorer.log_odds(table), allowed[0])[0].argmax(axis=0) for table in tables[:100]
    ]
    assert (np.array(best)[:, [0, 2, 3, 4]] == np.arange(4)).mean() > 0.9


@pytest.mark.parametrize("kind", curriculum._SIMULATED, ids=lambda kind: kind.__name__)
def test_every_kind_of_lesson_has_finite_features_and_one_beginning(kind):
    rng = np.random.default_rng(1)
    rows = rows_of(next(kind(rng)), rng)
    assert np.isfinite(rows.table).all()
    assert rows.right[..., :2].sum() == 1


def test_only_the_real_cascades_set_apart_for_it_are_learned_from(tmp_path):
    names = [f"c{number}" for number in range(8)]
    posts = [(name, f"{name}-{user}", user) for name in names for user in range(12)]
    big = [("big", f"big-{user}", user) for user in range(100)]
    files = {
        "wico_followers": "source,target\n" + "".join(f"{n}-0,{who}\n" for n, who, _ in posts),
        "wico_retweets": "outbreak,id,time,is_source\n"
        + "".join(f"{name},{who},{at},{int(not at)}\n" for name, who, at in posts),
        "weibo_reposts": "cascade,user,parent,time,is_source\n"
        + "".join(
            f"{n},{who},{n}-0,2012-09-11 11:34:22,{int(not at)}\n" for n, who, at in posts + big
        ),
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv.gz").write_bytes(gzip.compress(text.encode()))

    def authors(network, found):
        return [network.ids[int(each.nodes[0])].removesuffix("-0") for each in found]

    assert authors(*cascades._wico(tmp_path)) == [
        n for n in names if not zlib.crc32(n.encode()) % 2
    ]
    assert authors(*cascades._weibo(tmp_path)) == names


def test_one_seeded_command_retrains_a_scorer_that_fits_the_features(tmp_path, monkeypatch):
    monkeypatch.setattr(learn, "NETWORKS", 1)
    briefly = ["--lessons", "2", "--epochs", "1", "--workers", "1"]
    for name in ("first", "second"):
        main([*briefly, "--output", str(tmp_path / f"{name}.npz")])
    first, second = (Scorer.load(tmp_path / f"{name}.npz") for name in ("first", "second"))
    assert [layer.shape[1:] for layer in first.layers] == [
        layer.shape[1:] for layer in shipped_scorer().layers
    ]
    np.testing.assert_array_equal(first.layers[0], second.layers[0])
