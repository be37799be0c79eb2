"""Partial rank correlations, as bars with their intervals."""

import numpy as np
from matplotlib.figure import Figure

from refugia import correlation, palette
from refugia.figures import style
from refugia.figures.labels import label
from refugia.figures.sheet import Sheet
from refugia.figures.view import Request

_MOST_PANELS = 4  # unless the variables are named
_MOST_BARS = 20
_COLOURS = {
    "rises with the parameter": palette.SERIES[1], "falls": palette.SERIES[0],
    "no clear sign": "#bbbbbb",
}


def correlations(request: Request) -> Figure:
    found = correlation.correlations(request.result, request.variables, request.at, _MOST_PANELS)
    count = found.sizes["parameter"]
    strength = np.nan_to_num(np.abs(found.prcc.values)).max(axis=0)
    found = found.isel(parameter=np.sort(np.argsort(-strength, kind="stable")[:_MOST_BARS]))
    names = list(found.parameter.values)
    quantities = found.sizes["quantity"]
    size = (5.4 / min(quantities, 4), 0.4 + 0.22 * len(names))
    sheet = Sheet(request, quantities, size, columns=4, sharey=True)
    places, shown = np.arange(len(names)), set()
    for i, panel in enumerate(sheet.panels):
        row = found.isel(quantity=i)
        prcc, low, high = row.prcc.values, row.low.values, row.high.values
        signs = np.select([low > 0, high < 0], [0, 1], 2)
        shown |= set(signs)
        panel.barh(places, prcc, 0.65, color=np.array(list(_COLOURS.values()))[signs])
        panel.hlines(places, low, high, colors=palette.INK, linewidths=0.8)
        panel.axvline(0, color=palette.INK, linewidth=0.5)
        for place in places[np.isnan(prcc)]:
            panel.text(0.05, place, "undefined", va="center", size="small")
        panel.set_yticks(places, [style.symbol(name) for name in names])
        panel.set(xlim=(-1.05, 1.05), ylim=(len(names) - 0.4, -0.6), xticks=[-1, 0, 1],
                  title=label(request.result, str(row.quantity.item())), xlabel="PRCC")
    fewest, most = int(found.points.min()), int(found.points.max())
    note = f"{fewest:,} to {most:,} points" if fewest < most else f"{most:,} points"
    note += " of an even grid" * request.result.is_adaptive + "; lines are 95% intervals"
    if len(names) < count:
        note += f"; the strongest {len(names)} of {count} parameters"
    legend = style.swatches(_COLOURS, _COLOURS.values())
    return sheet.finish(note, [legend[sign] for sign in sorted(shown)])
