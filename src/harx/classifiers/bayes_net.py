from typing import Any, Self

import numpy as np
from scipy.special import softmax

from harx.classifiers.base import Classifier
from harx.core.component import Positive
from harx.selection.intervals import discretise, mdl_cut_points


class BayesNet(Classifier, name="bayes_net"):
    """Weka's default Bayes net: naive Bayes over Fayyad and Irani's MDL intervals.

    prior: The count added to every cell of every probability table.
    """

    prior: Positive = 0.5

    def fit(self, X: Any, y: Any) -> Self:
        X, y = self._checked(X, y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        self.cuts_ = mdl_cut_points(X, y)
        self.log_prior_ = np.log(np.bincount(codes) + self.prior)
        self.log_tables_ = []
        for cuts, intervals in zip(self.cuts_, discretise(X, self.cuts_), strict=True):
            counts = np.full((len(cuts) + 1, len(self.classes_)), float(self.prior))
            np.add.at(counts, (intervals, codes), 1)
            self.log_tables_.append(np.log(counts / counts.sum(axis=0)))
        return self

    def predict_proba(self, X: Any) -> np.ndarray:
        columns = discretise(self._ready(X), self.cuts_)
        evidence = sum(table[intervals] for table, intervals in zip(self.log_tables_, columns, strict=True))
        return softmax(self.log_prior_ + evidence, axis=1)
