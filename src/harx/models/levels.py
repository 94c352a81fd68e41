"""Whether a new recording's signals are as large as those of training. If not, its units are likely others."""

import math

import numpy as np

from harx.chain.fitted import FittedChain
from harx.core.channels import Channel

GRAVITY = 9.81
# An accelerometer always feels about 1 g. Other sensors can be still, so only a much larger signal is suspect.
ACCELEROMETER_FACTOR = 4
OTHER_FACTOR = 7


def unit_warnings(model: FittedChain, mean_squares: np.ndarray) -> list[str]:
    """A sentence for each sensor whose size is suspect. `mean_squares` has a value for each of the model's channels."""
    sensors = np.array([_sensor_name(channel) for channel in model.channels])
    learned_squares = np.array(model.levels) ** 2
    found = []
    for sensor in dict.fromkeys(sensors.tolist()):
        own = sensors == sensor
        times = math.sqrt(mean_squares[own].sum() / max(1e-300, learned_squares[own].sum()))
        feels_gravity = sensor.split()[-1] in ("acc", "gravity")
        if feels_gravity and not 1 / ACCELEROMETER_FACTOR < times < ACCELEROMETER_FACTOR:
            hint = _gravity_hint(times)
        elif times > OTHER_FACTOR:
            hint = " Is it degrees for radians?" if "gyro" in sensor else ""
        else:
            continue
        found.append(
            f"The units look wrong: {sensor} is {times:.3g} times as large as in training.{hint} "
            "Convert it first, or say its unit with --set units."
        )
    return found


def _sensor_name(channel: Channel) -> str:
    if not channel.sensor:
        return channel.name
    return f"{channel.position} {channel.sensor}".strip()


def _gravity_hint(times: float) -> str:
    order = round(math.log(times or 1))
    order_of_gravity = round(math.log(GRAVITY))
    if order == order_of_gravity:
        return " Is it m/s² for g?"
    if order == -order_of_gravity:
        return " Is it g for m/s²?"
    return ""
