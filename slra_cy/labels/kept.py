"""The form of a caller's data, kept for results that come later: forecasts, and what is read from a file."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..checks import Array
from .frames import calendar_step, index_step, is_labelled


@dataclass(frozen=True)
class Labels:
    """The shape of a series or a table, and if it was pandas', its index and its name or columns."""

    shape: tuple[int, ...]
    index: Any = None
    names: Any = None

    @classmethod
    def of(cls, data: Any) -> "Labels":
        if not is_labelled(data):
            return cls(np.shape(data))
        return cls(data.shape, data.index, data.name if data.ndim == 1 else data.columns)

    @property
    def has_channels(self) -> bool:
        """Whether the data were samples × channels. One row is one series."""
        return len(self.shape) == 2 and self.shape[0] > 1

    def channel_names(self) -> list[str]:
        count = self.shape[1] if self.has_channels else 1
        return list(
            map(str, self.names if self.has_channels and self.names is not None else range(1, count + 1))
        )

    def is_in_seconds(self, dt: float) -> bool:
        """Whether this is the step of an index of dates or times."""
        return (
            self.index is not None
            and _kind(self.index) in ("dates", "durations", "periods")
            and index_step(self.index) == dt
        )

    def on(self, values: Array) -> Any:
        """Samples × channels in this form."""
        values = values.reshape(self.shape)
        if self.index is None:
            return values
        import pandas

        if values.ndim == 1:
            return pandas.Series(values, self.index, name=self.names)
        return pandas.DataFrame(values, self.index, self.names)

    def on_each(self, stack: Array) -> Any:
        """An array of such, or with labels a list."""
        return stack.reshape(len(stack), *self.shape) if self.index is None else list(map(self.on, stack))

    def following(self, steps: int) -> "Labels":
        """Those of so many more samples."""
        shape = (1, steps) if len(self.shape) == 2 and not self.has_channels else (steps, *self.shape[1:])
        if self.index is None or (len(shape) == 2 and not self.has_channels):
            return Labels(shape)
        import pandas

        index, counts, kind = self.index, np.arange(1, steps + 1), _kind(self.index)
        if kind == "periods":
            later = pandas.period_range(index[-1] + 1, periods=steps, freq=index.freq)
        elif kind == "dates" and (calendar := calendar_step(index)):
            later = pandas.date_range(index[-1], periods=steps + 1, freq=calendar)[1:]
        elif kind in ("dates", "durations"):
            later = index[-1] + pandas.to_timedelta(counts * index_step(index), unit="s")
        elif kind == "numbers":
            step = index_step(index)
            later = pandas.Index(
                index[-1] + counts * (int(step) if index.dtype.kind in "iu" and step % 1 == 0 else step)
            )
        else:
            later = pandas.RangeIndex(len(index), len(index) + steps)
        return replace(self, shape=shape, index=later.rename(index.names[0]))

    def stored(self) -> tuple[dict[str, Array], dict[str, Any]]:
        """As an array `index`, and facts for JSON. Labels that are not numbers or times become text."""
        index = self.index
        if index is None:
            return {}, {"shape": self.shape}
        kind, names = _kind(index), [self.names] if len(self.shape) == 1 else self.names
        facts = {
            "shape": self.shape,
            "kind": kind,
            "title": plain(index.names[0]),
            "names": list(map(plain, names)),
        }
        if kind == "text":
            return {}, facts | {"text": list(map(plain, index))}
        if kind == "numbers":
            return {"index": np.asarray(index.tolist())}, facts
        zone = getattr(index, "tz", None)
        facts |= {
            "unit": getattr(index, "unit", None),
            "zone": zone and str(zone),
            "frequency": index.freqstr,
        }
        return {"index": index.asi8}, facts

    @classmethod
    def restored(cls, arrays: Mapping[str, Array], facts: dict[str, Any]) -> "Labels":
        """The inverse of `stored`. Without pandas, only the shape."""
        shape, kind = tuple(facts["shape"]), facts.get("kind")
        try:
            if kind is None:
                return cls(shape)
            import pandas
        except ImportError:
            return cls(shape)
        if kind == "periods":
            index = pandas.PeriodIndex(
                pandas.arrays.PeriodArray(arrays["index"], pandas.PeriodDtype(facts["frequency"]))
            )
        elif kind in ("dates", "durations"):
            index = pandas.Index(
                arrays["index"].astype(f"{'M' if kind == 'dates' else 'm'}8[{facts['unit']}]")
            )
            index = index.tz_localize("UTC").tz_convert(facts["zone"]) if facts["zone"] else index
            index.freq = facts["frequency"]
        else:
            index = pandas.Index(facts["text"] if kind == "text" else arrays["index"])
        names = facts["names"][0] if len(shape) == 1 else pandas.Index(facts["names"])
        return cls(shape, index.rename(facts["title"]), names)


def _kind(index: Any) -> str:
    kinds = {"M": "dates", "m": "durations", "i": "numbers", "u": "numbers", "f": "numbers"}
    return "periods" if type(index).__name__ == "PeriodIndex" else kinds.get(index.dtype.kind, "text")


def plain(label: Any) -> Any:
    """A label that JSON takes."""
    label = label.item() if isinstance(label, np.generic) else label
    return label if label is None or isinstance(label, str | int | float) else str(label)
