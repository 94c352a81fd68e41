"""DeepConvLSTM's layers."""

from torch import Tensor, nn

from harx.classifiers._torch.layers import along_each_channel, convolution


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
