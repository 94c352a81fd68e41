name: sensor_logger
title: Sensor Logger, on Android, iPhone and Apple Watch
source: The maker's UNITS.md, and exports. The unit of an uncalibrated accelerometer depends on the phone
text: '^time,seconds_elapsed,'
file: '(Accelerometer|Acceleration|Gravity|Gyroscope|Magnetometer|Orientation|Compass|Barometer|WristMotion)\w*\.csv$'
sensor_in_name: '(?P<sensor>(Watch|Total|Wrist)?(Accelerometer|Acceleration|Gravity|Gyroscope|Magnetometer|Orientation|Compass|Barometer|Motion)(Uncalibrated)?)(?=\.csv$)'
companion: Metadata.csv
zone: ',(?P<zone>[a-z]+/[\w/+-]+),(ios|android),'
channels:
  # With "Standardise Units & Frames", every acceleration is in m/s².
  - {file: 'WatchAccelerometerUncalibrated', companion: &standardised 'standardisation[\s\S]*,true\b', column: '[xyz]', sensor: acc, unit: m/s^2}
  - {file: WristMotion, companion: *standardised, column: 'acceleration[XYZ]', sensor: body_acc, unit: m/s^2}
  - {file: WristMotion, companion: *standardised, column: 'gravity[XYZ]', sensor: gravity, unit: m/s^2}
  - {file: 'WatchAccelerometerUncalibrated', column: '[xyz]', sensor: acc, unit: g}
  - {file: 'TotalAcceleration', column: '[xyz]', sensor: acc, unit: m/s^2}
  - {file: '(?<!Watch)Accelerometer\.csv', column: '[xyz]', sensor: body_acc, unit: m/s^2}
  - {file: 'Gravity\.csv', column: '[xyz]', sensor: gravity, unit: m/s^2}
  - {file: 'Gyroscope\w*\.csv', column: '[xyz]', sensor: gyro, unit: rad/s}
  - {file: 'Magnetometer\w*\.csv', column: '[xyz]', sensor: mag, unit: uT}
  - {file: WristMotion, column: 'acceleration[XYZ]', sensor: body_acc, unit: g}
  - {file: WristMotion, column: 'gravity[XYZ]', sensor: gravity, unit: g}
  - {file: WristMotion, column: 'rotationRate[XYZ]', sensor: gyro, unit: rad/s}
  - {column: magneticBearing, sensor: other}
other_files:
  '(Battery|Brightness|Microphone|Network|Pedometer|Activity|HeartRate|Light|Wifi|Bluetooth|Tags|WatchLocation)\w*\.csv': it is not motion
