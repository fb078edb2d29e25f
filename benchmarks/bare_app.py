"""The least that Dash can do: a slider, and one callback that returns figures which are already made."""

import json
import sys
from itertools import count
from pathlib import Path
from typing import Any

from dash import Dash, Input, Output, dcc, html
from waitress.server import create_server


def serve(sizes: dict[str, list[int]], figures: list[list[Any]]) -> None:
    app, turns = Dash(__name__, update_title=""), count()
    charts = [
        html.Div(dcc.Graph(name, figure=figure, style={"width": width, "height": height}), className="card")
        for (name, (width, height)), figure in zip(sizes.items(), figures[-1], strict=True)
    ]
    slider = html.Div(dcc.Slider(0, 100, 1, value=0, id="slider", marks=None), style={"width": 400})
    app.layout = html.Div([slider, html.Div(charts, style={"display": "flex", "flexWrap": "wrap"})])

    @app.callback(
        [Output(name, "figure") for name in sizes], Input("slider", "value"), prevent_initial_call=True
    )
    def answer(_: int) -> list[Any]:
        return figures[next(turns) % len(figures)]

    server: Any = create_server(app.server, host="127.0.0.1", port=0)
    print(f"http://127.0.0.1:{server.effective_port}", flush=True)
    server.run()


if __name__ == "__main__":
    serve(**json.loads(Path(sys.argv[1]).read_text()))
