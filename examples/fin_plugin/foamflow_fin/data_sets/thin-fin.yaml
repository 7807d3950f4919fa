source: The one-dimensional fin, whose efficiency is tanh(mL)/(mL) with m² = 2h/(k·t)
kind: exact
notes: [The Biot number is 2.5e-5 and m is 10 per metre. The temperature then hardly varies across the fin.]
parameters: {thickness: 1 mm, conductivity: 200, air_coefficient: 10}
uncertainty: 0.01 %  # the formula leaves out conduction across the fin, which is of the order of the Biot number
table: thin-fin.csv
