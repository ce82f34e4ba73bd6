"""From a raw step test to a model, and the picture of docs/plants.md."""

from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import slra_cy

test = pd.read_csv(Path(__file__).with_name("step_test.csv"), index_col="time", comment="#")
model = slra_cy.fit_system(test.heater, test.temperature)
print(model)

layout = [["fit", "magnitude"], ["step", "phase"]]
figure, axes = plt.subplot_mosaic(layout, figsize=(10, 5.5), layout="constrained")
slra_cy.plot.fit(test.temperature, model, ax=axes["fit"])
slra_cy.plot.step(model, ax=axes["step"])
slra_cy.plot.bode(model, [10 ** (k / 50 - 4) for k in range(125)], ax=[axes["magnitude"], axes["phase"]])
figure.savefig("step_test.png", dpi=90)
