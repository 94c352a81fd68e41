"""A multilayer perceptron with one hidden layer."""

from typing import Any, Literal

import numpy as np

from harx.classifiers.backpropagation import Training
from harx.classifiers.base import Scale, Standard
from harx.core.component import Count, Positive, Seed
from harx.core.errors import InputError

DEFAULT_LEARNING_RATE = 0.01


class MLP(Standard, name="mlp"):
    """A network with one hidden layer of sigmoid units and a softmax output, trained by back-propagation.

    hidden: Units in the hidden layer. By default Weka's, (features + classes) / 2.
    solver: With adam, steps on batches of 200 rows. With lbfgs, steps on all the rows at once.
    epochs: The most passes over the data. Training ends sooner once the training loss stops falling.
    learning_rate: Adam's step size. By default 0.01.
    random_state: The seed of the first weights and of the batches.

    Returns:
        `predict_proba` gives the network's outputs.

    Raises:
        InputError: From `fit`, if `learning_rate` is given with lbfgs.

    Source:
        The shape is that of Weka's MultilayerPerceptron. The training is not Weka's: it follows scikit-learn's
        MLPClassifier, whose weights it gives for the same seed, up to rounding.

    Example:
        >>> model = MLP(hidden=3, solver="lbfgs", random_state=0)
        >>> model = model.fit([[0], [1], [8], [9]], ["sit", "sit", "walk", "walk"])
        >>> model.predict([[2], [7]]).tolist()
        ['sit', 'walk']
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
        wekas_size = max(1, (features + classes) // 2)
        learning_rate = self.learning_rate or DEFAULT_LEARNING_RATE
        return Training(self.hidden or wekas_size, self.solver, self.epochs, learning_rate, self.random_state)
