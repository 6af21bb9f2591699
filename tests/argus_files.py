"""A small set of tau-Argus files of our own. The table is the microdata, tabulated."""

from ctagui.problem.problem import Status

FILES = {
    "sales.rda": """\
<SEPARATOR> ";"
<SAFE> "s"
<UNSAFE> "u"
<PROTECT> "p"
Region
  <RECODEABLE>
  <TOTCODE> "Total"
  <CODELIST> "REGION.CDL"
  <HIERARCHICAL>
  <HIERCODELIST> "C:\\Users\\old\\region.hrc"
  <HIERLEADSTRING> "@"
Size
  <RECODEABLE>
  <TOTCODE> "Total"
Sales
  <NUMERIC>
  <DECIMALS> 1
Firms
  <FREQUENCY>
Top1
  <MAXSCORE>
Top2
  <MAXSCORE>
Status
  <STATUS>
""",
    "sales.tab": """\
"Total";"Total";500.5;11;100;90;s
"Total";"L";300.0;5;100;90;s
"Total";"S";200.5;6;50.5;40;s
"N";"Total";410.0;8;100;90;s
"N";"L";300.0;5;100;90;s
"N";"S";110.0;3;40;40;s
"01";"Total";300.0;5;100;90;s
"01";"L";190.0;2;100;90;u
"01";"S";110.0;3;40;40;s
"02";"Total";110.0;3;40;40;s
"02";"L";110.0;3;40;40;s
"Z";"Total";90.5;3;50.5;20;s
"Z";"S";90.5;3;50.5;20;s
""",
    "region.hrc": "N\n@01\n@02\nZ\n",
    "region.cdl": "N,North\n01,Hill, upper\n02,C\u00f4te\n99,Nowhere\n",
    "marks.hst": "Z,S,u\nZ,S,pl,5,7.5\n02,L,c,250\n",
    "firms.rda": """\
Region 1 2
  <RECODEABLE>
  <HIERARCHICAL>
  <HIERCODELIST> "region.hrc"
  <HIERLEADSTRING> "@"
Size 3 1
  <RECODEABLE>
Trade 4 3 999
  <RECODEABLE>
  <HIERARCHICAL>
  <HIERLEVELS> 2 1 0
Sales 7 6 999999
  <NUMERIC>
  <DECIMALS> 1
Weight 13 2
  <WEIGHT>
Group 15 1
  <HOLDING>
Asks 16 1
  <REQUEST> "y" "z"
""",
    "firms.asc": """\
01L101 100.0 1a
01L102  90.0 1b
01S101  40.0 2c
01S101  40.0 2c
01S201  30.0 2d
02L201  40.0 1e
02L201  40.0 1f
02L999  30.0 1g
 ZS102  50.5 3hy
 ZS102  20.0 3i
 ZS201  20.0 3j
""",
    "job.arb": """\
// Yearly sales
<OPENTABLEDATA> "D:\\Work\\SALES.TAB"
<OPENMETADATA> "\\\\server\\share\\sales.rda"
<SPECIFYTABLE> "Region""Size"|"Sales"||
<SAFETYRULE> P(15,1)|FREQ(3,10)
<READTABLE> 1
<APRIORI> "marks.hst",1,",",0,0
<SUPPRESS> CTA(1)
<WRITETABLE> (1,3,FL+,"D:\\Work\\out.csv")
""",
}


def write_files(folder):
    folder.mkdir(exist_ok=True)
    for name, text in FILES.items():
        (folder / name).write_bytes(text.encode())
    return folder


def change(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_bytes(text.replace(old, new).encode())
    return path


def sensitive(table):
    """Each sensitive cell's codes, with its two levels."""
    found = {}
    for cell in (table.status == Status.SENSITIVE).nonzero()[0]:
        places = zip(table.dimensions, table.categories(cell), strict=True)
        found[tuple(d.codes[c] for d, c in places)] = (table.lpl[cell], table.upl[cell])
    return found
