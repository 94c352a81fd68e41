"""Every selector and classifier is a scikit-learn estimator in its own right."""

import pytest
from sklearn.utils.estimator_checks import check_estimator

from harx.spec.registry import components

QUICK = {"random_forest": {"trees": 5}, "mlp": {"hidden": 8, "solver": "lbfgs", "epochs": 30}}
ESTIMATORS = components("selector") | components("classifier")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ESTIMATORS)
def test_check_estimator(name):
    checks = check_estimator(ESTIMATORS[name](**QUICK.get(name, {})), on_fail=None)
    assert len(checks) > 30
    assert [(check["check_name"], check["exception"]) for check in checks if check["status"] == "failed"] == []
