"""A logo is decoded and written anew."""

import io

import pytest
from PIL import Image, PngImagePlugin
from pypdfium2.raw import FPDF_PAGEOBJ_IMAGE

from engine import InputError
from engine.data.uploads import store_upload, upload_path
from engine.report.documents import pdf_of, workbook_of
from engine.report.logo import MOST_BYTES, logo_of, store_logo
from tests.report.reading import objects_of, parts_of, picture, proposal_of, study_of


def stored(content):
    return Image.open(io.BytesIO(upload_path(store_logo(content)).read_bytes()))


def saved(image):
    written = io.BytesIO()
    image.save(written, "PNG")
    return written.getvalue()


@pytest.mark.parametrize("form", ["PNG", "JPEG", "WEBP", "GIF"])
def test_each_format_becomes_a_png(form):
    image = stored(picture(form))
    assert (image.format, image.size, image.info) == ("PNG", (60, 20), {})
    assert image.getpixel((5, 5)) == pytest.approx((200, 30, 30, 255), abs=4)


def test_it_is_turned_upright():
    exif = Image.Exif()
    exif[0x0112] = 6
    image = stored(picture("JPEG", exif=exif))
    assert (image.size, dict(image.getexif())) == ((20, 60), {})


def test_transparency_and_deep_greys_are_kept_and_a_large_one_is_reduced():
    assert stored(saved(Image.new("RGBA", (4, 4), (1, 2, 3, 0)))).getpixel((0, 0))[3] == 0
    assert stored(saved(Image.new("I;16", (4, 4), 128 * 257))).getpixel((0, 0)) == (128, 128, 128, 255)
    assert stored(picture(size=(2400, 100))).size == (1200, 50)


def test_only_the_pixels_of_any_upload_reach_the_files():
    notes = PngImagePlugin.PngInfo()
    notes.add_text("Comment", "private")
    digest = store_upload(picture(pnginfo=notes) + b"private")
    assert b"private" not in logo_of(digest)
    proposal = proposal_of(study_of(["A", "B"], present={"logo": digest}))
    assert objects_of(pdf_of(proposal))[0].count(FPDF_PAGEOBJ_IMAGE) == 1
    assert parts_of(workbook_of(proposal))["xl/media/image1.png"] == logo_of(digest)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: b"", "empty"),
        (lambda: b'<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg"/>', "SVG"),
        (lambda: b"Date,A\n", "not an image"),
        (lambda: picture("TIFF"), "PNG, JPEG, WebP or GIF"),
        (lambda: picture()[:60], "damaged"),
        (lambda: picture() + bytes(MOST_BYTES), "over 10 MB"),
        (lambda: saved(Image.new("1", (6000, 5000))), "25 million pixels"),
    ],
)
def test_refusals_name_the_cause(make, words):
    with pytest.raises(InputError, match=words) as caught:
        store_logo(make())
    assert caught.value.field == "present.logo"


@pytest.mark.parametrize("content", [None, b"Date,A\n"])
def test_a_logo_that_is_missing_or_no_image_can_be_dropped(content):
    with pytest.raises(InputError) as caught:
        logo_of(store_upload(content) if content else "0" * 64)
    assert caught.value.field == "present.logo"
    assert [each.changes for each in caught.value.fixes] == [{"present.logo": None}]
