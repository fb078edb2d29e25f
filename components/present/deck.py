"""The story as slides. `assets/present.js` moves through them, and fills the screen."""

import base64
import re
from typing import Any

import dash_mantine_components as dmc
from dash import html

from engine.report.logo import logo_of
from engine.report.story.parts import Fact, Section, Story

from ..figures.base import graph
from ..figures.story import story_figure

_OUT_OF_REACH = "No portfolio meets the goal with these settings. The figures are the last that did."


def frame() -> html.Section:
    """What stays while the slides change, so that the slider keeps the keyboard."""

    def step(sign: str, label: str, text: str) -> Any:
        return dmc.Button(
            text,
            size="compact-sm",
            variant="subtle",
            color="gray",
            **{"data-slide-step": sign, "aria-label": label},
        )

    foot = [
        html.Div(
            [step("-1", "Previous slide", "←"), html.Span(id="slide-dots"), step("1", "Next slide", "→")],
            className="deck-steps",
        ),
        html.Div(id="caution", className="caution"),
        dmc.Button(
            "Close",
            size="compact-sm",
            variant="subtle",
            color="gray",
            className="deck-close",
            **{"data-present": "off"},
        ),
    ]
    parts = [
        html.Div(id="slides"),
        html.P(_OUT_OF_REACH, className="deck-problem", role="alert"),
        html.Div(foot, className="deck-foot"),
    ]
    label: dict[str, Any] = {"aria-label": "The story"}
    return html.Section(parts, id="deck", className="card deck span-12", tabIndex="-1", **label)


def slides(story: Story) -> tuple[list[Any], list[Any]]:
    """They, and a dot for each."""
    settings = story.settings
    logo = settings.logo and f"data:image/png;base64,{base64.b64encode(logo_of(settings.logo)).decode()}"
    titled = [
        ("Cover", _cover(story, logo)),
        *[("Commentary", _prose("Commentary", settings.commentary))] * bool(settings.commentary.strip()),
        *((each.title, _section(each, story)) for each in story.sections),
        *[("Important information", _prose("Important information", settings.disclaimer))]
        * bool(settings.disclaimer.strip()),
    ]
    mark = html.Img(src=logo, alt=settings.firm) if logo else settings.firm
    return (
        [
            html.Div([*[html.Div(mark, className="slide-mark")] * bool(place), *body], className="slide")
            for place, (_, body) in enumerate(titled)
        ],
        [_dot(place, title) for place, (title, _) in enumerate(titled)],
    )


def _dot(place: int, title: str) -> html.Button:
    marks: dict[str, Any] = {"data-slide-to": place, "aria-label": title}
    return html.Button(className="slide-dot", title=title, **marks)


def _cover(story: Story, logo: str | None) -> list[Any]:
    settings = story.settings
    parts = [
        html.Img(src=logo, alt=settings.firm) if logo else None,
        html.P(story.title, className="slide-topic") if story.title else None,
        html.H2(f"A proposal for {settings.client}" if settings.client else "An investment proposal"),
        html.P(f"Prepared by {settings.firm}" if settings.firm else None, className="cover-firm"),
    ]
    return [html.Div(parts, className="cover"), html.P(story.source, className="slide-basis")]


def _prose(title: str, text: str) -> list[Any]:
    return [
        html.H2(title, className="slide-topic"),
        html.P(text, className=f"slide-prose{' slide-long' * (len(text) > 900)}", tabIndex="0"),
    ]


def _section(section: Section, story: Story) -> list[Any]:
    body: list[Any] = [html.Div([_fact(each, story) for each in section.facts], className="slide-facts")]
    if chart := section.chart:
        body.append(
            graph(
                f"story-{section.topic}",
                chart.title,
                "story",
                story_figure(chart, story.settings.accent, story.currency),
            )
        )
    if section.passages:
        body = [
            html.Div(
                [html.Div([html.H3(title), html.P(text)]) for title, text in section.passages],
                className="passages",
                tabIndex="0",
            )
        ]
    return [
        html.H2(section.title, className="slide-topic"),
        html.P(re.sub(r"\b([A-Z]{3}) (?=[\d−])", "\\1\u00a0", section.lead), className="slide-lead"),
        html.Div(body, className="slide-body"),
        html.P(section.basis, className="slide-basis"),
    ]


def _fact(fact: Fact, story: Story) -> html.Div:
    own, theirs = fact.texts(story.currency)
    label = html.Div([html.Strong(fact.label), " · ", fact.note], className="fact-label")
    return html.Div(
        [label, html.Div(own, className="fact-value"), html.Div(theirs, className="fact-label")],
        className="fact",
    )
