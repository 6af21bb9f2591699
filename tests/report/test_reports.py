import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest

from ctagui.problem.conflict import Conflict, Relaxation
from ctagui.report.export import Format
from ctagui.report.usefulness import usefulness
from ctagui.report.wording import closeness
from ctagui.table.dimension import Dimension
from ctagui.table.policy import Policy
from tests import runs
from tests.tables import filled, marked


def html_of(job, tmp_path):
    return runs.exported(job, tmp_path / "r.html", Format.HTML_REPORT).read_text("utf-8")


def test_the_html_report_has_all_that_is_needed_to_sign_off(tmp_path):
    page = html_of(runs.regions(), tmp_path)
    for words in ("Confidential", "Safe: ", "Time limit", "Sensitive cells", "Change in variance"):
        assert words in page
    assert "<td>Hill / Small</td><td>sensitive (by hand)</td><td>120</td>" in page
    plots = re.findall(r"<svg.*?</svg>", page, re.DOTALL)
    assert [ElementTree.fromstring(plot).tag for plot in plots] == ["svg"] * 4
    assert not re.search(r"<script|<link|src=|href=|url\(|https?:|\bnan\b", page)


def test_labels_are_no_markup_in_the_html_report(tmp_path):
    page = html_of(replace(runs.awkward(), notes=("<b>note</b>",)), tmp_path)
    assert not re.search("<[biur]>", page)
    assert "&lt;b&gt;bold&lt;/b&gt;" in page and "&lt;i&gt;across" in page


def test_both_reports_say_why_no_safe_table_exists(tmp_path):
    job = runs.impossible()
    job = replace(job, runs=(replace(job.runs[0], conflict=Conflict((1,), (Relaxation(2, 17),))),))
    assert "B is frozen at 20; let it reach 17." in html_of(job, tmp_path)
    report = json.loads(runs.exported(job, tmp_path / "r.json", Format.JSON_REPORT).read_text())
    assert report["conflict"] == {
        "unprotectable": [["A"]],
        "relaxations": [{"cell": ["B"], "value": 17}],
    }


def test_the_audit_workbook_lists_and_highlights_the_changes(tmp_path):
    job, adjusted = runs.regions(), runs.regions().runs[0].adjusted
    book = openpyxl.load_workbook(runs.exported(job, tmp_path / "a.xlsx", Format.AUDIT_WORKBOOK))
    assert book.sheetnames == ["Summary", "Sensitive and changed cells", "Table"]
    assert book["Summary"]["A1"].value.startswith("Confidential")
    listed = {row[:2]: row[2:] for row in book.worksheets[1].iter_rows(2, values_only=True)}
    assert len(listed) == np.count_nonzero(adjusted != job.table.values)
    port = adjusted[job.table.cell("Port", "Large")]
    assert listed["Port", "Large"][:4] == ("sensitive (by hand)", 880, port, port - 880)
    assert listed["Port", "Large"][5:7] == (90, 130)
    cells = [cell for row in book["Table"]["B6:E12"] for cell in row]
    assert [cell.coordinate for cell in cells if cell.border.left.style] == ["C8", "E11"]
    fills = {"FFFBD9B5": 1, "FFC6DDF3": -1}
    signs = [fills.get(cell.fill.fgColor.rgb, 0) for cell in cells]
    assert signs == np.sign(adjusted - job.table.values).tolist()


def test_a_sol_file_has_four_columns_and_every_digit(tmp_path):
    job = runs.line()
    lines = runs.exported(job, tmp_path / "o.sol", Format.SOL).read_text().splitlines()
    assert lines[3] == f"3\t{7:22}\t{job.runs[0].adjusted[3]:22.0f}\t1"
    assert lines[0].split()[:2] == ["0", "42500000000008"]


@pytest.mark.parametrize(
    ("gap", "words"),
    [
        (0, "no search"),
        (0.008, "by 0.8%"),
        (0.00801, "by 0.9%"),
        (1e-6, "by 0.01%"),
        (0.2, "by 20% at most, perhaps by far less"),
    ],
)
def test_a_gap_is_never_understated(gap, words):
    assert words in closeness(gap)


def test_a_change_of_less_than_five_percent_is_not_printed_as_five():
    table = filled([Dimension.flat("Firm", ["A", "B"])], [50_000, 100_000])
    job = runs.protected(replace(marked(table, ("A",), 4999), policy=Policy(keep_totals=0)))
    assert "less than 5%; the largest change is 4.999%, in B" in usefulness(job.runs)


def test_an_explanation_has_no_more_decimals_than_help(tmp_path):
    table = filled([Dimension.flat("Firm", ["A", "B"])], [1366.05347969, np.nan])
    table = marked(table, ("A",), 204.9080219535)
    job = runs.protected(replace(table, policy=Policy(keep_totals=0, decimals=0)))
    text = html_of(job, tmp_path)
    assert "fall by 204.908 or rise by 204.908." in text
    assert "kept at 1,366;" in text
