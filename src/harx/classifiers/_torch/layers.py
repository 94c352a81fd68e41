"""What the networks' layers share. Every network takes (windows, channels, samples), and gives a score for each class.

Maps are kept as images one pixel high with their filters last in memory, which is a fifth faster on a CPU.
"""

import torch
from torch import Tensor, nn

KERNEL = 5  # samples


def convolution(inputs: int, outputs: int, stride: int, padding: int = 0, bias: bool = True) -> nn.Module:
    return nn.Conv2d(inputs, outputs, (1, KERNEL), (1, stride), (0, padding), bias=bias)


def convolve(layers: nn.Module, signals: Tensor) -> Tensor:
    """(windows, filters, steps), from (windows, signals, samples)."""
    images = signals.unsqueeze(2).contiguous(memory_format=torch.channels_last)
    return layers(images).squeeze(2)


def along_each_channel(layers: nn.Module, windows: Tensor) -> Tensor:
    """(windows, steps, channels, filters), by layers that see one channel at a time."""
    count, channels, samples = windows.shape
    maps = convolve(layers, windows.reshape(count * channels, 1, samples))
    return maps.unflatten(0, (count, channels)).permute(0, 3, 1, 2)
