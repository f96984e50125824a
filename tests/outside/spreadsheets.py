"""Tables as openpyxl, xlwt, odfpy and pyarrow write them."""

import gzip
import zipfile
from pathlib import Path

import openpyxl
import pandas
import xlwt
from running import run, simc

MODEL = """
    enum Sex { Female, Male }
    const float q[][Sex] from "FILE" by age;
    watched float a = q[0][Female], b = q[2][Male], c = q[3][Male];
    void after_iteration(int t) {}
"""
LIFE = pandas.DataFrame({"Age": ["0", "1-2", "3+"], "Female": [1.125, 0.2, 1.0], "Male": [0.5, 0.1 + 0.2, 1e-9]})
NOTES = pandas.DataFrame({"About": ["Made up"]})


def save(name, sheets):
    if name.endswith(".xls"):
        book = xlwt.Workbook()
        for title, frame in sheets.items():
            sheet = book.add_sheet(title)
            for row, cells in enumerate([frame.columns, *frame.to_numpy()]):
                for column, cell in enumerate(cells):
                    sheet.write(row + 2, column + 1, cell)
        return book.save(name)
    with pandas.ExcelWriter(name) as book:
        for title, frame in sheets.items():
            frame.to_excel(book, sheet_name=title, index=False, startrow=2, startcol=1)


def values(file, options=""):
    return run(MODEL.replace("FILE", file), options).loc[0, ["a", "b", "c"]].tolist()


def refusal(file):
    Path("m.scenario").write_text(MODEL.replace("FILE", file))
    return simc("check m.scenario", status=1).stderr


def rewritten(source, target, member, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for name in old.namelist():
            with new.open(name, "w", force_zip64=True) as out:
                out.writelines(change(old.read(name)) if name == member else [old.read(name)])


LIFE.to_csv("t.csv", index=False)
LIFE.to_csv("t.csv.gz", index=False)
expected = values("t.csv")
assert expected == [1.125, 0.1 + 0.2, 1e-9] == values("t.csv.gz")
for compression in ["snappy", "zstd", "gzip", "lz4", None]:
    LIFE.to_parquet("t.parquet", compression=compression)
    assert values("t.parquet") == expected
LIFE.assign(Male=[0.5, None, 1.0]).to_parquet("bad.parquet")
assert "row 2" in refusal("bad.parquet")

# A spreadsheet's writers keep 15 or 16 digits.
LIFE.loc[1, "Male"] = expected[1] = 0.3
for ending in ["xlsx", "xls", "ods"]:
    save(f"t.{ending}", {"Notes": NOTES, "Life": LIFE})
    assert values(f"t.{ending}") == values(f"t.{ending}#Life") == expected
    assert values("t.csv", f"--table t.csv=t.{ending}") == expected
    save(f"two.{ending}", {"Life": LIFE, "Other life": LIFE.assign(Female=7)})
    assert values(f"two.{ending}#Other life")[0] == 7
    for file in [f"two.{ending}", f"two.{ending}#Lief"]:
        assert "Other life" in refusal(file)
    save(f"bad.{ending}", {"Life": LIFE.assign(Male=[0.5, "high", 1.0])})
    said = refusal(f"bad.{ending}")
    assert "Life" in said and "D5" in said and "high" in said, said

book = openpyxl.load_workbook("t.xlsx")
book["Life"]["C4"] = "=9/8"
book.save("formula.xlsx")
assert "C4" in refusal("formula.xlsx")
SHEET = "xl/worksheets/sheet2.xml"
stored = [b"<v />", b"<v/>", b"<v></v>"]
rewritten("formula.xlsx", "f.xlsx", SHEET, lambda xml: [xml.replace(it, b"<v>1.125</v>") for it in stored if it in xml])
assert values("f.xlsx") == expected

MEBIBYTE = b" " * 2**20
Path("bomb.csv.gz").write_bytes(gzip.compress(MEBIBYTE) * 20_000)
rewritten("t.xlsx", "bomb.xlsx", SHEET, lambda xml: [xml, *[MEBIBYTE] * 1025])
repeated = b'<table:table-row table:number-rows-repeated="2000000000">'
rewritten("t.ods", "bomb.ods", "content.xml", lambda xml: [xml.replace(b"<table:table-row>", repeated)])
book["Life"]["XFD1048576"] = 1
book.save("far.xlsx")
for bomb in ["bomb.csv.gz", "bomb.xlsx", "bomb.ods", "far.xlsx"]:
    assert "limit" in refusal(bomb), bomb
