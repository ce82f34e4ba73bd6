"""
Model a heater from a step test (made-up data)
==============================================

step_test.csv is a simulated log of a heater that goes from 30% to 50%. The plant behind it has a gain of
0.7 °C a percent, lags of 140 s and 40 s, a dead time of 20 s, and coloured noise.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import slra_cy

test = pd.read_csv(Path(__file__).with_name("step_test.csv"), index_col="seconds", comment="#")
model = slra_cy.fit_system(test.heater, test.temperature)
print(model)

layout = [["fit", "magnitude"], ["step", "phase"]]
figure, axes = plt.subplot_mosaic(layout, figsize=(9, 5.5), layout="constrained")
slra_cy.plot.fit(test.temperature, model, ax=axes["fit"])
slra_cy.plot.step(model, ax=axes["step"])
slra_cy.plot.bode(model, np.geomspace(1e-4, 0.03, 125), ax=[axes["magnitude"], axes["phase"]])
plt.show()
