"""A client's link on a phone, held either way."""

from playwright.sync_api import expect

from components.present.links import frozen
from engine.report.story.telling import story_of
from engine.store.links import add_link
from tests.browser.dashboard import Dashboard
from tests.report.reading import proposal_of, study_of

_FAULTS = """() => {
    const box = (part) => part.getBoundingClientRect(), foot = box(document.querySelector(".deck-foot"));
    const meet = (a, b) =>
        a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
    const parts = [...document.querySelectorAll(".slide :is(p, .fact, text), .deck-foot :is(button, .made)")];
    const outside = parts.filter((part) => box(part).left < 0 || box(part).right > innerWidth);
    const crowded = [...document.querySelectorAll(".slide")].flatMap((slide) => {
        const labels = [...slide.querySelectorAll(".bartext, .annotation-text, .fact, .slide-basis")];
        return labels.filter((a) => labels.some((b) => a !== b && meet(box(a), box(b))));
    });
    const squeezed = [...document.querySelectorAll(".plot")].filter((plot) => box(plot).height < 100);
    const faults = [...outside, ...crowded, ...squeezed].map((part) => part.textContent);
    return foot.height > 70 ? [...faults, "The foot wraps."] : faults;
}"""


def test_nothing_is_clipped_or_crowded(browser, address):
    names = ["A fund with a rather long name", *"BCDE"]
    study = study_of(names, mandate={"holdings": {names[0]: 1}}, trades={"value": 12_500_000})
    token = add_link("A link", frozen(story_of(proposal_of(study))))
    client = Dashboard(browser.new_page(), address)
    client.page.set_viewport_size({"width": 390, "height": 844})
    client.page.goto(f"{address}/presentation/{token}")
    for width, height in ((390, 844), (844, 390)):
        client.page.set_viewport_size({"width": width, "height": height})
        expect(client.page.locator(".plot .main-svg").last).to_have_attribute("width", str(width - 32))
        assert client.page.evaluate(_FAULTS) == []
    client.page.close()
    assert client.faults == []
