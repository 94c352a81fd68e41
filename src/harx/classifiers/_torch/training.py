"""Train a network and use it. Its weights come and go as NumPy arrays."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple

import numpy as np
import torch
from sklearn.metrics import f1_score
from torch import nn

Weights = dict[str, np.ndarray]
Labelled = tuple[np.ndarray, np.ndarray]  # windows, and their classes as numbers

WARM_UP = 0.1  # the share of the steps over which the learning rate rises
WEIGHT_DECAY = 0.05
LABEL_SMOOTHING = 0.1
MAX_GRADIENT_NORM = 1.0
_WINDOWS_AT_ONCE = 256  # when predicting


class Schedule(NamedTuple):
    epochs: int
    steps: int
    patience: int
    learning_rate: float
    holds_rate: bool

    def share_of_rate(self, step: int) -> float:
        """A straight rise and a cosine's fall; or a rise over the first epoch, and then no change."""
        if self.holds_rate:
            return min((step + 0.5) / self.steps, 1)
        progress = (step + 0.5) / (self.epochs * self.steps)
        return min(progress / WARM_UP, (1 + float(np.cos(np.pi * progress))) / 2)


def _device() -> torch.device:
    return torch.accelerator.current_accelerator(check_available=True) or torch.device("cpu")


@contextmanager
def _repeatable(seed: int | None) -> Iterator[None]:
    """One thread, as every task has, so that sums come out the same for any --jobs. The caller's state is restored."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.random.fork_rng(devices=[]), torch.backends.cudnn.flags(enabled=True, deterministic=True):
            torch.manual_seed(int(np.random.default_rng(seed).integers(2**63)))
            yield
    finally:
        torch.set_num_threads(threads)


def _network(layers: Callable[[], nn.Module], weights: Weights | None) -> nn.Module:
    network = layers()
    if weights:
        network.load_state_dict({name: torch.tensor(values) for name, values in weights.items()})
    return network.to(_device())


def train(
    layers: Callable[[], nn.Module],
    start: Weights | None,
    batches: Iterator[Labelled],
    held_out: Labelled,
    schedule: Schedule,
    seed: int | None,
) -> tuple[Weights, np.ndarray]:
    """The weights of the best epoch, and each epoch's macro-F1 on the held-out windows."""
    device = _device()
    history: list[float] = []
    with _repeatable(seed):
        network = _network(layers, start)
        loss = nn.CrossEntropyLoss(label_smoothing=LABEL_SMOOTHING)
        optimiser = torch.optim.AdamW(
            network.parameters(), schedule.learning_rate, weight_decay=WEIGHT_DECAY, fused=True
        )
        scheduler = torch.optim.lr_scheduler.LambdaLR(optimiser, schedule.share_of_rate)
        best_epoch = 0
        for epoch in range(schedule.epochs):
            network.train()
            for windows, codes in islice(batches, schedule.steps):
                optimiser.zero_grad()
                scores = network(torch.from_numpy(windows).to(device))
                loss(scores, torch.from_numpy(codes).to(device)).backward()
                nn.utils.clip_grad_norm_(network.parameters(), MAX_GRADIENT_NORM)
                optimiser.step()
                scheduler.step()
            history.append(_macro_f1(network, *held_out))
            if history[-1] >= max(history):  # Of equals, the later has the smaller steps behind it.
                best_epoch = epoch
                best = {name: values.cpu().numpy().copy() for name, values in network.state_dict().items()}
            # At a steady rate, a score that only equals the best has stopped rising.
            last_rise = np.argmax(history) if schedule.holds_rate else best_epoch
            if epoch - last_rise >= schedule.patience:
                break
    return best, np.array(history)


def _macro_f1(network: nn.Module, windows: np.ndarray, codes: np.ndarray) -> float:
    if not len(codes):  # With nothing held out, every epoch ties and the last is kept.
        return 0.0
    predicted = _probabilities(network, windows).argmax(axis=1)
    return 100 * float(f1_score(codes, predicted, labels=np.unique(codes), average="macro"))


def predict(layers: Callable[[], nn.Module], weights: Weights, windows: np.ndarray) -> np.ndarray:
    with _repeatable(0):
        return _probabilities(_network(layers, weights), windows)


def _probabilities(network: nn.Module, windows: np.ndarray) -> np.ndarray:
    network.eval()
    with torch.no_grad():
        scores = [network(some.to(_device())).cpu() for some in torch.from_numpy(windows).split(_WINDOWS_AT_ONCE)]
    return torch.cat(scores).double().softmax(dim=1).numpy()
