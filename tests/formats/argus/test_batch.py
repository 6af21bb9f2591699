import numpy as np
import pytest

from ctagui.errors import CtaError, InputError
from ctagui.formats.argus.batch import read_batch
from ctagui.formats.cta import load_project, save_project
from ctagui.formats.next_period import next_period
from ctagui.project.project import Project
from ctagui.table.sensitivity.facts import input_marks
from ctagui.table.validation import validate_table
from tests.argus_files import FILES, change, sensitive
from tests.windows import not_under_wine

MICRODATA = """\
<OPENMICRODATA> firms.asc
<OPENMETADATA> firms.rda
<SPECIFYTABLE> "Region""Size"|"Sales"|""|""
<SAFETYRULE> P(15,1)
<SPECIFYTABLE> "Trade"|"{}"|""|""
<SAFETYRULE> FREQ(2,10)
<READMICRODATA>
"""


def read(folder, old="", new=""):
    return read_batch(change(folder / "job.arb", old, new))


def test_a_job_with_stale_paths_has_the_weights_and_bounds_of_tau_argus(folder):
    [job] = read(folder).jobs
    assert (job.rules, job.notes) == (("P(15,1)", "FREQ(3,10)"), ())
    assert sensitive(job.table) == {("01", "L"): (15, 15), ("Z", "S"): (5, 7.5)}
    assert job.table.weights[[0, 1, 10, 11]].tolist() == [20000, 11988, 9990, 1]
    assert (set(job.table.lower), set(job.table.upper)) == ({0}, {750.75})


@pytest.mark.parametrize(
    ("cost", "weight"),
    [("-1", 9091), ("-2", 1), ('"Top2"', 20000), ('"",0.5', 15484), (",0", 18358)],
)
def test_costs(folder, cost, weight):
    change(folder / "job.arb", '<APRIORI> "marks.hst"', "//")
    assert read(folder, '"Sales"||', f'"Sales"||{cost}').jobs[0].table.weights[1] == weight


def test_the_next_period_needs_only_the_data(folder):
    job = read(folder, FILES["job.arb"], MICRODATA.format("Sales")).jobs[0]
    (folder / "2025.asc").write_text(FILES["firms.asc"].replace(" 100.0", " 200.0"))
    assert sensitive(next_period(job, folder / "2025.asc").table)["01", "L"] == (30, 30)


def test_a_bound_makes_room_for_a_level(folder):
    change(folder / "marks.hst", "7.5", "900")
    table = read(folder).jobs[0].table
    assert 990.5 <= table.upper[table.cell("Z", "S")] < 991


def test_the_status_column_counts_only_without_rules(folder):
    [job] = read(folder, "P(15,1)|FREQ(3,10)", "MAN(10)").jobs
    assert sensitive(job.table)["01", "L"] == (19, 19)
    change(folder / "sales.tab", "110.0;3;40;40;s", "110.0;3;40;40;")
    [job] = read(folder, "MAN(10)", "FREQ(2,10)").jobs
    assert (("01", "L") in sensitive(job.table), job.table.values[0]) == (False, 500.5)
    assert "the status column is not used: 1 of" in job.notes[0]


def test_a_dropped_mark_is_remembered_in_the_project_and_the_next_period(folder):
    [job] = read(folder, "P(15,1)|FREQ(3,10)", "FREQ(2,10)").jobs
    save_project(Project((job,)), folder / "p.cta")
    [reopened] = load_project(folder / "p.cta").jobs
    for table in (job.table, reopened.table, next_period(reopened, folder / "sales.tab").table):
        assert ("01", "L") not in sensitive(table)
        assert np.flatnonzero(input_marks(table)).tolist() == [table.cell("01", "L")]


def test_totals_are_checked_recomputed_or_absorbed(folder):
    change(folder / "sales.tab", "500.5", "520.5")
    [job] = read(folder).jobs
    assert "Total / Total: from 520.5 to 500.5" in job.notes[0]
    assert (
        "absorbs" in validate_table(read(folder, "<READTABLE> 1", "<READTABLE> 2").jobs[0].table)[0]
    )
    with pytest.raises(InputError, match="does not add up"):
        validate_table(read(folder, "<READTABLE> 2", "<READTABLE>").jobs[0].table)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("\n", " // a remark\r\n\r\n  "),
        ("<SPECIFYTABLE>", "<specifytable>"),
        ('"Region""Size"|"Sales"||', '"region" "SIZE" | "sales" | "" | "" , 1'),
        ("<APRIORI>", "<APRIORY>"),
        ('1,",",0,0', '1,";",0,0'),
        ('1,",",0,0', '1,","'),
        ("P(15,1)|", "p( 15 )\n<SAFETYRULE> "),
    ],
)
def test_other_spellings(folder, old, new):
    expected, table = read(folder).jobs[0].table, read(folder, old, new).jobs[0].table
    assert sensitive(table) == sensitive(expected)
    assert np.array_equal(table.weights, expected.weights)


@pytest.mark.parametrize(
    ("new", "note"),
    [
        ("<SUPPRESS> MOD(1,5,1,0,0)", "asks for MOD; the table is protected by CTA"),
        ("<SUPPRESS> GH(0,100)", "asks for GH"),
        ("<SOLVER> CPLEX", "<SOLVER> on line 8 was skipped"),
        ('<LOGBOOK> "C:\\log.txt"', "<LOGBOOK> on line 8 was skipped"),
    ],
)
def test_what_does_not_apply_gets_a_note(folder, new, note):
    assert note in read(folder, "<SUPPRESS> CTA(1)", new).jobs[0].notes[0]


@pytest.mark.parametrize(("response", "shared_cells"), [("Sales", True), ("<freq>", False)])
def test_tables_that_share_cells_get_a_warning(folder, response, shared_cells):
    jobs = read(folder, FILES["job.arb"], MICRODATA.format(response)).jobs
    assert [job.rules for job in jobs] == [("P(15,1)",), ("FREQ(2,10)",)]
    for job in jobs:
        assert (
            "shared-cells"
            in {c.kind for c in Project((Project(jobs).alone(jobs.index(job)),)).concerns(0)}
        ) == shared_cells


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (FILES["job.arb"], "", "empty"),
        (FILES["job.arb"], "// nothing", "no <SPECIFYTABLE>"),
        ("SALES.TAB", "gone.tab", "line 2: 'gone.tab' is neither"),
        ("<SAFETYRULE>", "<SAFETYRULES>", "line 5: .* is <SAFETYRULE> meant"),
        ("<SAFETYRULE>", "SAFETYRULE", "line 5: this is neither a command"),
        ("P(15,1)", "P(15,1", "line 5"),
        ("P(15,1)", "P(15,2)", "line 4: the rule P.* needs the 3 largest"),
        ("CTA(1)", "CTA(2)", "line 8: there is no table '2'"),
        ('out.csv")', "ou", "line 9: a quotation mark is not closed"),
        ('"Sales"', '"Profit"', "no variable 'Profit'"),
    ],
)
def test_a_fault_is_named(folder, old, new, message):
    with pytest.raises(InputError, match=message):
        read(folder, old, new)


@pytest.mark.parametrize(
    ("written", "options"), [("", "QU"), ("1", "AS QU"), ("3", "AS SE QU"), ("as+ QU-", "AS")]
)
def test_output_options_old_and_new(folder, written, options):
    [[output]], notes = read(folder, "FL+", written).outputs()
    assert (output.options, notes) == (set(options.split()), [])


@pytest.mark.parametrize(
    "named", ["../out.csv", "..\\..\\out.csv", "/etc/out.csv", "C:out.csv", "a/out.csv"]
)
def test_outputs_go_beside_the_batch_file(folder, named):
    [[output]], _ = read(folder, "D:\\Work\\out.csv", named).outputs()
    assert output.path == folder / "out.csv"


@pytest.mark.parametrize(
    ("order", "message"),
    [
        *((f'3,,"{name}"', "is an input") for name in FILES if not name.startswith("firms")),
        ('5,,"sales.txt"', "sales.rda is an input"),
        ('3,,"firms.asc")\n<CLEAR>\n<OPENMICRODATA> firms.asc //', "is an input"),
        ('3,,"a.csv")\n<WRITETABLE> (1,2,,"a.csv"', "two outputs"),
        *((f'3,,"{name}"', "not a name") for name in ("..", "", ".profile", "NUL.csv", "ab:c")),
    ],
)
def test_an_output_cannot_replace_an_input_or_be_no_ordinary_file(folder, order, message):
    batch = read(folder, '3,FL+,"D:\\Work\\out.csv"', order)
    with pytest.raises(CtaError, match=message):
        batch.outputs()


@not_under_wine("reports success, but makes no link")
@pytest.mark.parametrize(("kind", "link"), [(3, "out.csv"), (5, "out.rda"), (5, "out_1.hrc")])
def test_an_output_is_not_written_through_a_link(folder, tmp_path, kind, link):
    try:
        (folder / link).symlink_to(tmp_path / "outside.txt")
    except OSError:
        pytest.skip("this user may not make symbolic links")
    with pytest.raises(InputError, match=f"line 9: '{link}' is a link"):
        read(folder, "(1,3,", f"(1,{kind},").outputs()
