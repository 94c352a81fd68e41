"""The small network's layers."""

from itertools import pairwise

import torch
from torch import Tensor, nn

from harx.classifiers._torch.layers import KERNEL, convolution, convolve

FAINT = 0.05  # of a channel's deviation. Motion above it is compressed.


class CNNModule(nn.Module):
    def __init__(self, channels: int, classes: int, filters: int) -> None:
        super().__init__()
        widths = [2 * channels, filters, 2 * filters, 2 * filters, 4 * filters]
        self.convolutions = nn.Sequential()
        for inputs, outputs in pairwise(widths):
            halving = convolution(inputs, outputs, stride=2, padding=KERNEL // 2, bias=False)
            self.convolutions.extend([halving, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True)])
        self.output = nn.Sequential(nn.Dropout(0.3), nn.Linear(2 * widths[-1], classes))

    def forward(self, windows: Tensor) -> Tensor:
        # Beside running, the sway of standing is too faint to learn from, except on a logarithmic scale.
        motion = windows - windows.mean(dim=2, keepdim=True)
        compressed = motion.sign() * torch.log1p(motion.abs() / FAINT) / 2
        maps = convolve(self.convolutions, torch.cat([windows, compressed], dim=1))
        return self.output(torch.cat([maps.mean(dim=2), maps.amax(dim=2)], dim=1))
