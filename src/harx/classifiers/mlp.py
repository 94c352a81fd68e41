from typing import Any, Literal

import numpy as np
from sklearn.neural_network import MLPClassifier

from harx.classifiers.base import Scale, Standard
from harx.core.component import Count, Positive, Seed
from harx.core.errors import InputError


class MLP(Standard, name="mlp"):
    """A network with one hidden layer of sigmoid units and a softmax output, trained by back-propagation.

    hidden: Units in the hidden layer. By default Weka's, (features + classes) / 2.
    solver: With adam, steps on batches of 200 rows. With lbfgs, steps on all the rows at once.
    epochs: The most passes over the data. Training ends sooner once the training loss stops falling.
    learning_rate: Adam's step size. By default 0.01.
    """

    hidden: Count | None = None
    solver: Literal["adam", "lbfgs"] = "adam"
    epochs: Count = 500
    learning_rate: Positive | None = None
    scale: Scale = "symmetric"
    random_state: Seed = None

    _dtype = np.float32

    def _check(self) -> None:
        if self.learning_rate is not None and self.solver != "adam":
            raise InputError("learning_rate has no effect on lbfgs. Remove it, or set solver: adam.")

    def _build(self, rows: int, features: int, classes: int) -> Any:
        return MLPClassifier(
            (self.hidden or max(1, (features + classes) // 2),),
            activation="logistic",
            solver=self.solver,
            learning_rate_init=self.learning_rate or 0.01,
            max_iter=self.epochs,
            tol=1e-3 if self.solver == "adam" else 1e-4,
            random_state=self.random_state,
        )
