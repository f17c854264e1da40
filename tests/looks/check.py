"""Opens the files of pictures.cpp in Chromium, and leaves screenshots beside them.

usage: check.py <Chromium> <folder of the files>
"""

import base64
import os
import re
import struct
import sys
import zlib
from xml.etree import ElementTree

from browser import Browser

os.chdir(sys.argv[2])
NAME = "</script><img src=x onerror=alert(1)> \"&amp;' °\ufffd\ufffd"
SVG = "{http://www.w3.org/2000/svg}"
MARGIN = 3  # mm around the block, which is 100 by 80 by 60 and at 20 + z degrees


def text_of(browser, selector):
    return browser.value(f"document.querySelector('{selector}').textContent")


def pixel_of(browser, x, y):
    left, top, width, height = browser.value("""(canvas => {
        const box = canvas.getBoundingClientRect(), frame = JSON.parse(canvas.dataset.frame);
        return [box.left + frame.left, box.top + frame.top, frame.width, frame.height];
    })(document.querySelector('canvas'))""")
    return left + width * (x + MARGIN) / 106, top + height * (1 - (y + MARGIN) / 86)


def read(browser, pixel):
    browser.mouse("Moved", *pixel)
    value = re.search(r": ([-\d.]+) at x", text_of(browser, ".readout"))
    return text_of(browser, ".readout bdi"), value and float(value[1])


def slide_to(browser, wanted):
    """By the keyboard, to the first plane from a height in mm. Returns its own height."""
    browser.value("""(list => { list.selectedIndex = 2; list.dispatchEvent(new Event('change')); })
        (document.querySelector('.normal')); document.querySelector('.slider').focus()""")
    browser.press("Home", 36)
    for _ in range(100):
        if (z := float(text_of(browser, ".place").split()[2])) >= wanted:
            return z
        browser.press("ArrowRight", 39)
    raise AssertionError("the slider does not move")


def finish(browser, name):
    assert browser.value("document.documentElement.scrollWidth <= innerWidth"), "the page is too wide"
    assert not browser.troubles(), browser.troubles()
    browser.screenshot(name + ".png")


def check_block(browser, width):
    browser.open("block.html", width)
    assert browser.value("document.title") == text_of(browser, "h1") == NAME
    assert browser.value("document.images.length") == 0
    assert slide_to(browser, 0) == 2.5
    assert read(browser, pixel_of(browser, 30, 40)) == ("block", 22.5)
    assert slide_to(browser, 40) == 42.5
    # There the ball has a radius of 15.6 mm, so both of these lie in the cell from 45 to 50 mm.
    assert read(browser, pixel_of(browser, 45.2, 40.1))[0] == NAME
    assert read(browser, pixel_of(browser, 46.2, 40.1))[0] == "block"
    name, value = read(browser, pixel_of(browser, 30, 40))
    assert name == NAME and abs(value - 62.5) < 0.1, value
    assert abs(float(text_of(browser, ".ring").split()[-1][:-1]) - 62.5) < 1.5, "a cut cell shows another layer"
    assert read(browser, pixel_of(browser, -2, 40)) == ("no part", None)

    middle = pixel_of(browser, 50, 40)
    browser.mouse("Pressed", *pixel_of(browser, 20, 30))
    browser.mouse("Released", *pixel_of(browser, 45, 50))
    assert read(browser, middle)[0] == NAME, "it did not zoom"
    browser.value("document.querySelector('.whole').click()")

    # The chart has kept its one spike among 20 000 points.
    left, top, size = browser.value(
        "(box => [box.left, box.top, box.width])(document.querySelector('figure path[data-values]').getBoundingClientRect())")
    browser.mouse("Moved", left + 0.62 * size, top + 3)
    assert text_of(browser, "figure .readout") == NAME + ": 7 at 12345"
    finish(browser, f"block_{width}")


def check_others(browser):
    browser.open("refined.html", 1100)
    z = slide_to(browser, 30)
    assert z < 31, z
    assert abs(read(browser, pixel_of(browser, 80, 40))[1] - (20 + z)) < 0.1  # in a fine cell
    assert abs(read(browser, pixel_of(browser, 3, 3))[1] - 52.5) < 0.1  # in a coarse one
    browser.value("document.querySelector('.mesh').click()")
    finish(browser, "refined")
    browser.open("parts.html", 1100)
    slide_to(browser, 30)
    assert read(browser, pixel_of(browser, 30, 40)) == (NAME, None)
    finish(browser, "parts")
    browser.open("wall.html", 1140, 1700)
    assert "30 W/m^2 in" in text_of(browser, "section")
    assert browser.value("document.querySelectorAll('figure').length") == 5
    finish(browser, "wall")


def image_of(element):
    """Its rows of numbers, and its palette."""
    data = base64.b64decode(element.get("{http://www.w3.org/1999/xlink}href").split(",")[1])[8:]
    chunks = {}
    while data:
        end = 8 + int.from_bytes(data[:4], "big")
        assert zlib.crc32(data[4:end]) == int.from_bytes(data[end:end + 4], "big")
        chunks[data[4:8]], data = data[8:end], data[end + 4:]
    width, height = struct.unpack(">II", chunks[b"IHDR"][:8])
    filtered, rows = zlib.decompress(chunks[b"IDAT"]), [bytes(width)]
    for start in range(0, height * (width + 1), width + 1):
        assert filtered[start] == 2
        rows.append(bytes((a + b) % 256 for a, b in zip(rows[-1], filtered[start + 1:start + 1 + width])))
    return rows[1:], list(struct.iter_unpack("BBB", chunks[b"PLTE"]))


def lightness(colour):
    """CIE L*."""
    linear = [part / 255 / 12.92 if part < 11 else ((part / 255 + 0.055) / 1.055) ** 2.4 for part in colour]
    return 116 * (0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]) ** (1 / 3) - 16


def check_pictures(browser):
    image = ElementTree.parse("block.svg").find(f".//{SVG}image")
    assert abs(float(image.get("width")) / float(image.get("height")) - 106 / 66) < 1e-3
    rows, palette = image_of(image)
    for z in 2.5, 27.5, 57.5:
        level = rows[int(len(rows) * (1 - (z + MARGIN) / 66))][int(0.9 * len(rows[0]))]
        assert abs((level - 3) / 252 - z / 60) < 0.005, (z, level)
    assert rows[0][0] == 0
    for level, colour in enumerate(palette[3:]):
        even = lightness(palette[3]) + level / 252 * (lightness(palette[-1]) - lightness(palette[3]))
        assert abs(lightness(colour) - even) < 3, level
    words = "".join(text.text for text in ElementTree.parse("kinds.svg").iter(SVG + "text"))
    assert NAME in words and "structure function" in words
    for name, height in ("block", 500), ("kinds", 2200):
        browser.open(name + ".svg", 1100, height)
        finish(browser, name)


with Browser(sys.argv[1]) as chromium:
    check_block(chromium, 1100)
    check_block(chromium, 360)
    check_others(chromium)
    check_pictures(chromium)
