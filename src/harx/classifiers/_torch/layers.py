"""The networks' layers. Every network takes (windows, channels, samples), and gives a score for each class.

Maps are kept as images one pixel high with their filters last in memory, which is a fifth faster on a CPU.
"""

from itertools import pairwise

import torch
from torch import Tensor, nn

KERNEL = 5  # samples
FAINT = 0.05  # of a channel's deviation. Motion above it is compressed.


def convolution(inputs: int, outputs: int, stride: int, padding: int = 0, bias: bool = True) -> nn.Module:
    return nn.Conv2d(inputs, outputs, (1, KERNEL), (1, stride), (0, padding), bias=bias)


def convolve(layers: nn.Module, signals: Tensor) -> Tensor:
    """(windows, filters, steps), from (windows, signals, samples)."""
    images = signals.unsqueeze(2)
    # This layout is faster on a CPU. On Apple's GPUs it gives wrong gradients or a crash (PyTorch #175189, #181411).
    if images.device.type == "cpu":
        images = images.contiguous(memory_format=torch.channels_last)
    return layers(images).squeeze(2)


def along_each_channel(layers: nn.Module, windows: Tensor) -> Tensor:
    """(windows, steps, channels, filters), by layers that see one channel at a time."""
    count, channels, samples = windows.shape
    maps = convolve(layers, windows.reshape(count * channels, 1, samples))
    return maps.unflatten(0, (count, channels)).permute(0, 3, 1, 2)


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


class DeepConvLSTMModule(nn.Module):
    def __init__(self, channels: int, classes: int, filters: int, units: int, stride: int, dropout: float) -> None:
        super().__init__()
        self.convolutions = nn.Sequential()
        for inputs, own_stride in ((1, 1), (filters, stride), (filters, 1), (filters, stride)):
            self.convolutions.extend([convolution(inputs, filters, own_stride), nn.ReLU(inplace=True)])
        self.dropout = nn.Dropout(dropout)  # The paper drops the inputs of every layer after the convolutions.
        self.recurrent = nn.LSTM(channels * filters, units, num_layers=2, batch_first=True, dropout=dropout)
        self.output = nn.Linear(units, classes)
        for weights in self.parameters():
            if weights.ndim > 1:
                nn.init.orthogonal_(weights)

    def forward(self, windows: Tensor) -> Tensor:
        steps = along_each_channel(self.convolutions, windows).flatten(2)
        states, _ = self.recurrent(self.dropout(steps))
        return self.output(self.dropout(states[:, -1]))


class TinyHARModule(nn.Module):
    def __init__(self, channels: int, classes: int, filters: int) -> None:
        super().__init__()
        self.convolutions = nn.Sequential()
        for inputs, stride in ((1, 1), (filters, 2), (filters, 1), (filters, 2)):
            self.convolutions.extend([convolution(inputs, filters, stride), nn.ReLU(), nn.BatchNorm2d(filters)])
        self.query_key_value = nn.Linear(filters, 3 * filters, bias=False)
        self.channel_share = nn.Parameter(torch.zeros(1))  # of what the other channels add
        units = 2 * filters
        self.fusion = nn.Sequential(nn.Dropout(0.1), nn.Linear(channels * filters, units), nn.ReLU())
        self.recurrent = nn.LSTM(units, units, batch_first=True)
        self.importance = nn.Sequential(nn.Linear(units, units), nn.Tanh(), nn.Linear(units, 1, bias=False))
        self.context_share = nn.Parameter(torch.zeros(1))  # of what the earlier steps add to the last
        self.output = nn.Linear(units, classes)

    def forward(self, windows: Tensor) -> Tensor:
        maps = along_each_channel(self.convolutions, windows).contiguous()
        query, key, value = self.query_key_value(maps).chunk(3, dim=3)
        attention = torch.softmax(query @ key.transpose(2, 3), dim=3)
        maps = maps + self.channel_share * (attention @ value)
        states, _ = self.recurrent(self.fusion(maps.flatten(2)))
        context = (torch.softmax(self.importance(states), dim=1) * states).sum(dim=1)
        return self.output(states[:, -1] + self.context_share * context)
