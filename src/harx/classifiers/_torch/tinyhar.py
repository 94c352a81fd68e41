"""TinyHAR's layers."""

import torch
from torch import Tensor, nn

from harx.classifiers._torch.layers import along_each_channel, convolution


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
