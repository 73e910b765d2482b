"""A fitting as a page to print."""

from collections.abc import Iterable
from html import escape

from emgvoice.app.fitting.exercise import GESTURES, WEAK_BELOW_DB, Fitting
from emgvoice.app.fitting.layouts import SAFETY, ElectrodeLayout
from emgvoice.app.fitting.verdicts import MEANINGS
from emgvoice.dsp.electrodes.quality import ElectrodeStatus

DRAWING = "face.png"  # the name under which whatever shows the page must supply the drawing
DRAWING_WIDTH = 200  # pixels


def remarks(fitting: Fitting, name: str) -> str:
    """What to tell the clinician of one site: a cure, weakness or change. Empty if all is well."""
    site = fitting.sites[name]
    weak = site.status == ElectrodeStatus.OK and site.snr_db < WEAK_BELOW_DB
    parts = MEANINGS[site.status].cure, "Hardly rises above rest." * weak, fitting.changes.get(name)
    return " ".join(filter(None, parts))


def report(person: str, fitting: Fitting, layout: ElectrodeLayout) -> str:
    """The fitting's results, safety rules and sites as HTML, in which every text is escaped."""
    gestures = [gesture.capitalize() for gesture in GESTURES][1:]
    results = [_row("th", ["Site", "Channel", "State", "Impedance", *gestures, "Remarks"])]
    numbers = {site.name: f"{k}. " for k, site in enumerate(layout.sites, 1)}
    for name, site in fitting.sites.items():
        rises = [f"{level - site.levels_db[0]:.0f}" for level in site.levels_db[1:]]
        facts = [site.channel, MEANINGS[site.status].words, site.impedance or "–"]
        results.append(
            _row("td", [numbers.get(name, "") + name, *facts, *rises, remarks(fitting, name)])
        )
    unused = ", ".join(site.name for site in layout.sites if site.name not in fitting.sites)
    places = {
        site.where: site.name for site in reversed(layout.sites) if site.name in fitting.sites
    }
    lines = [
        f"<h1>Electrode fitting: {escape(person)}</h1>",
        "<p><b>Simulated signal, not from a person.</b></p>" * fitting.simulated,
        _paragraph(f"{fitting.when}. {fitting.amplifier}. {layout.title}."),
        f"<h2>Safety</h2>{_list(SAFETY)}<h2>Results</h2>",
        _paragraph("Under each movement is its signal-to-noise ratio in dB, against rest."),
        '<table border="1" cellspacing="0" cellpadding="3" width="100%">',
        *results,
        "</table>",
        _paragraph(f"Not used: {unused}.") * bool(unused),
    ]
    if places:
        where = _list(f"{name}: {text}" for text, name in reversed(places.items()))
        lines.append(
            f'<h2>Places</h2><table><tr><td><img src="{DRAWING}" width="{DRAWING_WIDTH}"></td>'
            f"<td>{where}</td></tr></table>"
        )
    return "\n".join([*lines, _paragraph("emgvoice is not a certified medical device.")])


def _paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def _list(items: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>"


def _row(tag: str, cells: Iterable[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"
