"""Plotly figures. The style sheet colours their text and lines, so one figure suits both themes."""
