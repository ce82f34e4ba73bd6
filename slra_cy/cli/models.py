"""What the reports of `system` and `ident` share, and the model that they save for `simulate`."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..applications import loading
from ..applications.identification import Model
from ..checks import Array
from ..files.table import abridged
from ..plot.pages import draw_model
from .records import Records
from .report import Report


def named(model: Model, records: Records) -> Model:
    """With the files' names and step."""
    names = tuple(records.first.names)
    return replace(
        model, input_names=names[: model.inputs], output_names=names[model.inputs :], dt=records.first.dt
    )


def report_of_model(
    model: Model, records: Records, summary: dict[str, str], level: float, means: Array | None = None
) -> Report:
    """`means` are those that were removed from the data."""
    data, names, count = records.values, records.first.names, model.inputs
    fitted = np.vstack(model.trajectory) + (0 if means is None else means)
    saved = loading.stored(model)
    more = {"time_unit": records.first.unit} | ({} if means is None else {"means": means.tolist()})
    facts: dict[str, Any] = {
        "inputs": names[:count],
        "outputs": names[count:],
        "samples": records.lengths,
        "missing": int(np.isnan(data).sum()),
        **{name: getattr(model, name) for name in ("order", "fit", "A", "B", "C", "D")},
        "poles": model.poles.astype(complex),
        "initial_states": model.initial_states,
        **records.facts(),
    }
    sides = {"inputs": abridged(names[:count]) or "none", "outputs": abridged(names[count:])}
    return Report(
        model,
        summary=records.summary() | sides | summary,
        facts=facts,
        arrays={"trajectory": fitted, "history": model.history, "time": records.times()},
        columns=[*records.labels(), *zip(names, fitted.T, strict=True)],
        draw=lambda figure: draw_model(figure, model, records.view(), data, fitted, level),
        saved=saved._replace(facts=saved.facts | more),
    )
