name: geneactiv
title: GENEActiv, raw CSV
source: An export of GENEActiv PC Software, whose banner has 100 lines
text: '\ADevice Type,GENEActiv'
options: {columns: [time, x, y, z, light, button, temperature], first_line: 101, separator: ","}
rate: '^Measurement Frequency,(?P<rate>[\d.]+)'
zone: '^Time Zone,GMT(?P<zone> ?[-+][\d:]+)'
channels:
  - {column: '[xyz]', sensor: acc, unit: g}
ignore:
  button: it marks events
  light|temperature: it tells of the place, not the movement
