import numpy as np
import pandas as pd
from pytest import approx

from tests.loan_books import CREDIT_SETS


def test_validation_auc_keeps_up_with_the_peers_on_four_public_sets(cli, shared, tmp_path):
    ours = []
    for name, (target, bad, optbinning, scorecardpy) in CREDIT_SETS.items():
        table = pd.read_csv(shared(f"{name}.csv"), header=int(name == "taiwan_default"))
        table.assign(Hold=np.arange(len(table)) % 3 // 2).to_csv(tmp_path / "set.csv", index=False)
        result = cli("scorecard", tmp_path / "set.csv", "--target", target, "--bad", bad, "--validation=Hold")
        own = result["tables"]["performance"][1]
        assert (own["model"], own["sample"], own["rows"]) == ("scorecard", "validation", len(table) // 3)
        assert own["auc"] >= max(optbinning, scorecardpy) - 0.01, name
        assert own["gini"] == approx(2 * own["auc"] - 1)
        ours.append(own["auc"])
    assert np.mean(ours) >= np.mean([own[2] for own in CREDIT_SETS.values()])
