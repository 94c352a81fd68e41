name: phyphox
title: phyphox
source: phyphox's CSV and Excel exports, in any language
text: '\A[^\s,;]+ \(s\)[,;\t]([^,;\t]* )?x \((m/s\^2|rad/s|µT)\)[,;\t]([^,;\t]* )?y \('
companion: meta/time.csv
pauses: '^"?PAUSE"?[,;\t](?P<time>\d+([.,]\d+)?(E[-+]?\d+)?)'
