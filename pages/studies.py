"""Studies: what have I saved, and what has changed since?"""

from time import monotonic
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, ctx, dcc, html, no_update

from components.cards import card, chart_outputs, section, two_columns
from components.figures.base import message
from components.messages import error_banner
from components.studies import actions, listing
from components.studies.comparison import SIDES, comparison, comparison_cards, key_of, options
from components.studies.saving import TIE, Tie, name_dialog
from components.studies.sharing import share_dialog
from engine import BallastError
from engine.data.reader import MOST_BYTES
from engine.store import library
from engine.store.archive import SUFFIX
from engine.store.records import Version

NAME, PATH = "Studies", "/studies"
_REQUEST, _CHOSEN = "studies-request", "studies-chosen"
_IMPORT = "study-import"
_HIDDEN = {"display": "none"}


def layout(**query: str) -> html.Div:
    """The address `/studies?open=ID&version=N` opens a study, at its newest version unless one is given."""
    link = (
        {"action": "open", "study": query["open"], "version": query.get("version")}
        if "open" in query
        else None
    )
    versions = card(
        "versions", "Versions", html.Div(id="versions"), caption="Newest first. Figures are annual."
    )
    results = [
        html.Div(
            html.H1("Opening…" if link else "Loading…"), id="study-opening", className="opening span-12"
        ),
        html.Div([versions, *comparison_cards()], id="study-details", className="contents", style=_HIDDEN),
    ]
    answers = [
        html.Div(id="studies-outcome", className="banner"),
        html.Div(results, className="results"),
        name_dialog("rename", "Rename the study", "Rename study"),
        share_dialog(),
        dcc.Store(_REQUEST, data=link),
        dcc.Store(_CHOSEN),
        dcc.Store("renamed-study"),
        dcc.Download(actions.DOWNLOAD),
    ]
    return two_columns(_panel(), answers)


def _panel() -> list[Any]:
    search = dmc.TextInput(
        id="studies-search",
        placeholder="Find by name",
        size="xs",
        mt=8,
        debounce=200,
        **{"aria-label": "Find a study"},
    )
    importing = dmc.Button(f"Import a {SUFFIX} file", size="xs", variant="default", fullWidth=True, mt=6)
    # `assets/uploads.js` explains a file that is too large.
    limits: dict[str, Any] = {"data-upload": _IMPORT, "data-most-bytes": MOST_BYTES}
    refusal = html.Div(id={"upload": _IMPORT, "part": "outcome"}, className="field-error", role="alert")
    deleted = [html.Summary("Deleted studies"), html.Div(id="deleted-list")]
    return [
        section(
            "Add",
            actions.button("Save this tab as a new study", "name", fullWidth=True, mt=8),
            html.Div([dcc.Upload(importing, id=_IMPORT, max_size=MOST_BYTES), refusal], **limits),
        ),
        section("Saved studies", search, html.Div(id="studies-list")),
        html.Details(deleted, id="deleted-studies", className="panel-section", hidden=True),
    ]


def _shown(outcome: actions.Outcome | None) -> tuple[Any, Any]:
    return ({"study": outcome.chosen, "at": monotonic()}, outcome.message) if outcome else (no_update, None)


@callback(
    Output(_CHOSEN, "data"),
    Output("studies-outcome", "children"),
    Output(_IMPORT, "contents"),
    Input(_REQUEST, "data"),
    Input(_IMPORT, "contents"),
    State(_IMPORT, "filename"),
    State(_CHOSEN, "data"),
)
def _act(request: Any, upload: str | None, file_name: str, chosen: Any) -> tuple[Any, Any, None]:
    """Clearing `contents` lets the same file be chosen again."""
    try:
        if upload:
            return *_shown(actions.take_in(upload, file_name)), None
        return *_shown(actions.act(request) if request else actions.Outcome()), None
    except BallastError as error:
        # The ways out would edit this tab's study, which is not the one at fault.
        banner = error_banner(error.retold(error.message, None, ()))
        return *_shown(actions.Outcome(chosen and chosen["study"], banner)), None


@callback(
    Output(_CHOSEN, "data", allow_duplicate=True),
    Output("studies-outcome", "children", allow_duplicate=True),
    Output("rename-dialog", "opened"),
    Output("rename-name", "error"),
    Input("rename-confirm", "n_clicks"),
    Input("rename-name", "n_submit"),
    State("rename-name", "value"),
    State("renamed-study", "data"),
    prevent_initial_call=True,
)
def _rename(_: int, __: int, name: str | None, study_id: str) -> tuple[Any, ...]:
    try:
        return *_shown(actions.rename(study_id, name or "")), False, None
    except BallastError as error:
        return no_update, no_update, True, error.message


@callback(
    Output("studies-list", "children"),
    Output("deleted-list", "children"),
    Output("deleted-studies", "hidden"),
    Output("study-opening", "children"),
    Output("study-details", "style"),
    Output("versions", "children"),
    *(Output(f"compared-{side}", part) for side in SIDES for part in ("data", "value")),
    Input(_CHOSEN, "data"),
    Input("studies-search", "value"),
    State(TIE, "data"),
)
def _show(chosen: Any, search: str | None, tie: Tie) -> tuple[Any, ...]:
    if chosen is None:
        return (no_update,) * 10  # A link is being opened.
    try:
        versions = library.every_version()
        newest = [each for each in versions if each.number == each.latest]
        studies = [each for each in newest if not each.is_deleted]
        study = _first_of(studies, chosen["study"], tie.get("origin", {}).get("study_id"))
        details = _details(study, versions) if study else _without_details(listing.nothing_saved())
    except BallastError as error:
        opening = [html.H1("The saved studies cannot be shown."), error_banner(error)]
        return None, None, True, *_without_details(opening)
    matches = [each for each in studies if (search or "").strip().casefold() in each.name.casefold()]
    none = html.P("No study has such a name." if studies else "None yet.", className="caption studies-none")
    deleted = listing.deleted_list([each for each in newest if each.is_deleted])
    if ctx.triggered_id == "studies-search":
        details = (no_update,) * len(details)
    return (
        listing.study_list(matches, study.study_id if study else None) or none,
        deleted,
        not deleted,
        *details,
    )


def _first_of(studies: list[Version], *wanted: str | None) -> Version | None:
    by_id = {each.study_id: each for each in studies}
    return next((by_id[each] for each in (*wanted, *by_id) if each in by_id), None)


def _details(study: Version, versions: list[Version]) -> tuple[Any, ...]:
    """To begin with, it is compared with its last version, or else with the study saved last."""
    own = sorted(
        (each for each in versions if each.study_id == study.study_id), key=lambda each: -each.number
    )
    others = [each for each in versions if each.study_id != study.study_id and not each.is_deleted]
    earlier, choices = [*own[1:], *others], options([*own, *others])
    return (
        listing.study_opening(*library.find(study.study_id, study.number)),
        {},
        listing.version_table(own),
        choices,
        key_of(earlier[0]) if earlier else None,
        choices,
        key_of(study),
    )


def _without_details(opening: list[Any]) -> tuple[Any, ...]:
    return opening, _HIDDEN, None, [], None, [], None


@callback(
    *(
        Output(f"compared-{name}{part}", "children")
        for name in ("figures", "settings")
        for part in ("", "-caption")
    ),
    *chart_outputs("compared-weights"),
    *(Input(f"compared-{side}", "value") for side in SIDES),
    prevent_initial_call=True,
)
def _compare(*keys: str | None) -> tuple[Any, ...]:
    try:
        return comparison(keys)
    except BallastError as error:
        return None, error.message, None, "", message("These two cannot be compared."), ""
