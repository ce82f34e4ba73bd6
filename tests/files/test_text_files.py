import gzip
import io

import numpy as np
import pytest

from slra_cy.files import table
from slra_cy.files.table import FileError
from tests.files.fuzz_text import fuzz
from tests.files.reading import notes, series, table_of

pytestmark = pytest.mark.slow

nan = np.nan
CLEAN = "u,y\n1.5,-2\n0.25,NaN\n-3,1200.5\n4,7\n"
VALUES = [[1.5, -2], [0.25, nan], [-3, 1200.5], [4, 7]]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def with_times(name, times, delimiter=","):
    rows = zip([name, *times], CLEAN.splitlines(), strict=True)
    return "".join(f"{time},{row}\n" for time, row in rows).replace(",", delimiter)


FORMS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "tabs and spaces": CLEAN.replace(",", " \t", 3).replace(",", " "),
    "bars": CLEAN.replace(",", "|"),
    "semicolons": EUROPEAN,
    "thousands points": EUROPEAN.replace("1200", "1.200"),
    "thousands spaces": EUROPEAN.replace("1200", "1\u00a0200"),
    "thousands commas": CLEAN.replace("1200.5", '"1,200.5"'),
    "quoted decimal commas": 'u,y\n"1,5",-2\n"0,25",\n-3,"1200,5"\n4,7\n',
    "decimal commas and spaces": EUROPEAN.replace(";", " "),
    "sep line": "sep=;\n" + EUROPEAN,
    "empty cell": CLEAN.replace("NaN", ""),
    "NA": CLEAN.replace("NaN", "NA"),
    "#N/A": CLEAN.replace("NaN", "#N/A"),
    "minus sign": CLEAN.replace("-", "\u2212"),
    "Fortran": CLEAN.replace("1200.5", "1.2005D+03"),
    "no final line end": CLEAN.strip(),
    "Windows": CLEAN.replace("\n", "\r\n") + "\x1a",
    "csv module on Windows": CLEAN.replace("\n", "\r\r\n"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "blank lines": CLEAN.replace("\n", "\n\n", 2) + "\n,\n,\n",
    "comments": "# made today\n" + CLEAN.replace("-2\n", "-2 # first\n% 1,2\n"),
    "commented header": "# " + CLEAN,
    "commented header with spaces": "# u y\n" + CLEAN[4:],
    "title": "Trial 3, 2024\n\n" + CLEAN,
    "padded title": "Trial,\n,\n" + CLEAN,
    "metadata": "Rate,100\nDate,2024-01-05\n" + CLEAN,
    "units row": CLEAN.replace("y\n", "y\nV,m/s\n"),
    "group row": "Plant,\n" + CLEAN,
    "total row": with_times("date", [f"2024-01-0{d}" for d in "1234"]) + "Total,2.75,1205.5\n",
    "footer": CLEAN + "Source: the plant\n",
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "text column": with_times("site", ["A", '"B\nb"', "C", "D"]),
    "numbers in remarks": with_times("remark", ["day 1", "day 2", "day 3", "day 4"], "\t"),
    "pandas index": with_times("", "0123"),
    "R's row names": with_times("", ['"1"', '"2"', '"3"', '"4"'], " ")[1:],
    "years": with_times("Year", range(1999, 2003)),
    "day first": with_times("date", ["30/01/2024", "31/01/2024", "01/02/2024", "02/02/2024"]),
    "month ends": with_times("date", ["2023-12-31", "2024-01-31", "2024-02-29", "2024-03-31"]),
    "month names": with_times("month", ["Nov 2023", "Dec 2023", "Jan 2024", "Feb 2024"]),
    "midnight": with_times("time", ["23:58", "23:59", "00:00", "00:01"]),
    "date and time with spaces": with_times("time", [f"2024-01-01 0{h}:00:00" for h in "1234"], " "),
    "daylight saving": with_times(
        "time", [f"2024-03-31T0{hour}:00+0{zone}:00" for hour, zone in ("01", "11", "32", "42")]
    ),
    "a name each for date and time": with_times("Date,Time", [f"2024-01-01,0{h}:00" for h in "1234"], " "),
    "packed dates": with_times("date", [20240130, 20240131, 20240201, 20240202]),
    "packed months": with_times("month", [202311, 202312, 202401, 202402]),
    "weekdays": with_times(
        "date", [f"{day} {i} Jan 2024" for i, day in enumerate(["Mo", "Tu", "We", "Th"], 1)]
    ),
    "dates in Japanese": with_times("date", [f"2024年1月{day}日" for day in "1234"]),
    "rounded times": with_times("x", [0.333, 0.667, 1.0, 1.333]),
    "a date as title": "2024-01-05\n" + CLEAN,
    "a rule under the header": CLEAN.replace("y\n", "y\n---,---\n").replace(",", "|"),
    "a comma in a remark": CLEAN.replace("-2\n", "-2 # first, and odd\n"),
    "a key before commented names": "# Labels:= " + CLEAN.replace(",", "\t"),
    "a remark after a row": CLEAN.replace(",", " ").replace("4 7", "4 7 Provisional"),
    "units of some columns": with_times("year", range(1999, 2003), " ").replace("y\n", "y\ndegC mm\n"),
    "footnote marks": CLEAN.replace("0.25", "0.25*").replace("-2", "-2#"),
    "a key before the names": ";Headers, " + CLEAN,
    "a bar after the names": CLEAN.replace(",", " ").replace("y\n", "y |\n"),
    "dates between apostrophes": with_times("time", [f"'28-JUN-2006 0{h}:00'" for h in "1234"], " "),
    "gzip": gzip.compress(CLEAN.encode()),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")},
    **{name: ("Опыт\n\n" + CLEAN).encode(name) for name in ("cp1251", "gbk", "cp932")},
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_files_numbers(form):
    found = series(FORMS[form])
    np.testing.assert_array_equal(found.values, VALUES)
    assert found.names == ["u", "y"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("y\n1,5\n2,25\n3,5\n", [1.5, 2.25, 3.5]),
        ("1,5\n2\n3,5\n", [1.5, 2, 3.5]),
        ("1,5\n7,05\n3,5\n", [1.5, 7.05, 3.5]),
        ("Data, 2020\n\ny\n1,5\n2,25\n3,5\n", [1.5, 2.25, 3.5]),
        ("y\n1 234,5\n2 000,5\n1 500,5\n", [1234.5, 2000.5, 1500.5]),
        ("t,y\n1,5\n2,25\n3,5\n", [5, 25, 5]),
        ("1,5\n2,25\n3,5\n4,1\n", [5, 25, 5, 1]),
        ('y\n1.5\n""\n3\n""\n', [1.5, nan, 3, nan]),
        ('Title\n""\ny\n1.5\n3\n', [1.5, 3]),
        ("y\n#N/A\n1.5\n#N/A\n3\n", [nan, 1.5, nan, 3]),
        ("1\n\n5\n\n2\n\n7\n", [1, 5, 2, 7]),
        ("t;y\n1;21,345\n2;21,567\n3;20,100\n", [21.345, 21.567, 20.1]),
        ("Time (s) Temp (C)\n0 5.5\n1 6\n3.5 1\n", [5.5, 6, 1]),
        ("1\n2\n3\n4\n", [1, 2, 3, 4]),
        (",0\n0,1.5\n1,0.5\n2,4\n", [1.5, 0.5, 4]),
        ("z\n1+2i\n(3-4j)\n5\n", [1 + 2j, 3 - 4j, 5]),
        ("year,month,y\n2020,11,5\n2020,12,3\n2021,1,4\n", [5, 3, 4]),
        ("t,y\n1,5.5\n2,6\n,\n3,7\n4,1\n", [5.5, 6, 7, 1]),
        ("t,y\n1,5.5\n2,6\n,\n4,7\n5,1\n", [5.5, 6, nan, 7, 1]),
    ],
)
def test_one_series(text, expected):
    np.testing.assert_array_equal(series(text).values, np.c_[expected])


@pytest.mark.parametrize(
    ("text", "message", "answer", "expected"),
    [
        ("y\n1\n\n3\n2\n", "line 3 is empty", {"blank_rows": "missing"}, [1, nan, 3, 2]),
        ("y\n1\n\n3\n2\n", "line 3 is empty", {"blank_rows": "skip"}, [1, 3, 2]),
        ("u,y\n5,2\n,\n3,1\n", "line 3 is empty", {"blank_rows": "missing"}, [[5, 2], [nan, nan], [3, 1]]),
        ("1,5\n7,25\n3,5\n", "line 1: '1,5' may be one number or two", {"decimal": ","}, [1.5, 7.25, 3.5]),
        ("1,5\n7,25\n3,5\n", "one number or two", {"delimiter": ","}, [[1, 5], [7, 25], [3, 5]]),
        ("y\n987\n1.234\n500\n", "line 3, y: '1.234' may have", {"decimal": ","}, [987, 1234, 500]),
        ('y\n"1,234"\n"2,345"\n', "line 2, y: '1,234' may have", {"decimal": "."}, [1234, 2345]),
        ("t;y\n1;1.250\n2;2.500\n3;1.000\n", "line 2, y: '1.250'", {"decimal": ","}, [1250, 2500, 1000]),
        ("y\n1\n-\n3\n", "line 3, y: '-' is not a number", {"missing": ("-",)}, [1, nan, 3]),
        ("y\n1\nInf\n3\n", "line 3, y: 'Inf' is infinite", {"missing": ("inf",)}, [1, nan, 3]),
        ("t,y\n0,1.5\n1,2\n6,3\n7,1\n", "line 4: t jumps by 5", {"gaps": "fill"}, [1.5, 2, *[nan] * 4, 3, 1]),
        ("t,y\n0,1.5\n1,2\n6,3\n7,1\n", "line 4: t jumps by 5", {"gaps": "ignore"}, [1.5, 2, 3, 1]),
        ("site,2020\n7,1.5\n3,2\n", "--header-line 1", {"header_line": 1}, [[7, 1.5], [3, 2]]),
    ],
)
def test_an_ambiguous_file_is_refused_until_an_option_settles_it(text, message, answer, expected):
    with pytest.raises(FileError, match=message):
        series(text)
    np.testing.assert_array_equal(series(text, **answer).values, np.c_[expected])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no data"),
        ("u,y\n", "no rows of numbers"),
        (bytes(range(256)) * 4, "is not a table"),
        (CLEAN.replace("1.5", "about 1.5"), "line 2, u"),
        ("y\nabout 1.5\n2\n3\n4\n", "line 2, y"),
        ("y\n#DIV/0!\n2\n3\n4\n", "line 2, y"),
        (CLEAN.replace("-3", "(3)"), "line 4, u"),
        (CLEAN.replace("-3", "3-"), "line 4, u"),
        (CLEAN.replace("-3", "1_0"), "line 4, u"),
        (CLEAN.replace("-3", "10²"), "line 4, u"),
        ("u,y\n1 kg,2\n2 kg,1\n", "line 2, u"),
        (CLEAN.replace("1200.5", "1200,5"), "line 4 has 3 cells"),
        (CLEAN.replace(",NaN", "").replace(",", " "), "line 3 has 1 cell"),
        (CLEAN + CLEAN, "line 6 repeats the header"),
        (EUROPEAN.replace("0,25", "0.25"), "line 3, u: '0.25' is not a number with a decimal comma"),
        ('y,note\n1,"a\n2,b\n3,c\n', "line 2: a quotation mark"),
        ('y,note\n1,"a\n2,b"\n3,c\n', "line 2: a quotation mark"),
        ("u,y\n1,5,2,5\n3,5,1,5\n", "line 1 names 2 columns"),
    ],
)
def test_a_fault_is_named(text, message):
    with pytest.raises(FileError, match=message):
        series(text)


def test_a_fault_in_an_unused_column_does_no_harm():
    np.testing.assert_array_equal(
        series(CLEAN.replace("-3", "oops"), ["y"]).values[:, 0], np.array(VALUES)[:, 1]
    )


@pytest.mark.parametrize(
    ("times", "filled"),
    [
        (["2024-02-27", "2024-02-28", "2024-03-01", "2024-03-02"], "2024-02-29"),
        (["2023-11-01", "2023-12-01", "2024-02-01", "2024-03-01"], "2024-01-01"),
        (["10:00", "10:30", "11:30", "12:00"], "11:00:00"),
        (["0.5", "1", "2", "2.5"], 1.5),
    ],
)
def test_an_absent_row_gets_its_time(times, filled):
    found = series(with_times("time", times), gaps="fill")
    np.testing.assert_array_equal(found.values, np.insert(VALUES, 2, nan, axis=0))
    assert dict(found.labels())["time"][2] == filled


@pytest.mark.parametrize(("times", "note"), [("4321", "runs backwards"), ("1223", "line 4: t is not evenly")])
def test_odd_times_are_reported(times, note):
    assert note in notes(series(with_times("t", times)))


def test_columns_by_name_number_and_range():
    found = table_of('a,Flow_Rate,"x, y",a,Größe\n1,2,3,4,5\n5,3,1,2,0.5\n'.encode("cp1252"))
    assert found.find("--columns", ["größe,flow rate", "x, y"]) == [4, 1, 2]
    assert found.find("--columns", ["2-4,1"]) == [1, 2, 3, 0]
    for choice, message in [
        ("0", "no column '0'"),
        ("b", "1=a, 2=Flow_Rate"),
        ("a", "1, 4"),
        ("2,2", "twice"),
    ]:
        with pytest.raises(FileError, match=message):
            found.find("--columns", [choice])


def test_limits(monkeypatch):
    with pytest.raises(FileError, match="100,001 columns"):
        series("1.5," * 100_000 + "1")
    with pytest.raises(FileError, match="cells, over the limit"):
        series("t,y\n0,1.5\n1,2\n2,3\n1e12,1\n", gaps="fill")
    monkeypatch.setattr(table, "MAX_CELLS", 1000)
    with pytest.raises(FileError, match="cells, over the limit"):
        series(CLEAN * 200)
    monkeypatch.setattr(table, "MAX_BYTES", 1000)
    with pytest.raises(FileError, match="more than the limit"):
        series(gzip.compress(b"1\n" * 1000))


def test_fuzz():
    assert fuzz(300)["read exactly"] > 270


def test_a_first_cell_that_marks_a_fault_is_no_comment_or_header():
    np.testing.assert_array_equal(series("y\n1.5\n#NV\n3\n1\n").values[:, 0], [1.5, nan, 3, 1])
    np.testing.assert_array_equal(series("y\n--\n1.5\n3\n1\n").values[:, 0], [nan, 1.5, 3, 1])
    with pytest.raises(FileError, match="is not a number"):
        series("y\n1.5\n#WERT!\n3\n1\n")


@pytest.mark.parametrize(
    ("text", "note", "expected"),
    [
        (CLEAN[:-3], "line 5, '4', is no whole row", VALUES[:3]),
        (CLEAN.replace("NaN", "Ice"), "line 3, y: cells that hold Ice are taken as missing", VALUES),
    ],
)
def test_what_is_passed_over_is_told(text, note, expected):
    found = series(text)
    np.testing.assert_array_equal(found.values, expected)
    assert note in notes(found)


def test_a_marker_matches_single_precision():
    file = io.BytesIO()
    np.save(file, np.float32([1.5, -999.9, 3, 1]))
    np.testing.assert_array_equal(series(file.getvalue(), missing=("-999.9",)).values[:, 0], [1.5, nan, 3, 1])


@pytest.mark.parametrize(
    ("head", "note"),
    [
        ("[Data]\n60\n", "line 2 is no whole row"),
        ("Alamosa\n37.7 105.9\n", "line 2 is no whole row"),
        ("site x y z from to\n1 2 3 4 5 6\n\na b c d e\n", "line 2 begins a small table"),
        ("-- DATA --\n", ""),
        ("HDR Header_End-----\n", ""),
        ("10m 20m 30m 40m 50m\n", ""),
    ],
)
def test_numbers_above_the_table(head, note):
    values = np.random.default_rng(0).normal(size=(60, 5)).round(3)
    found = series(head + "\n".join(" ".join(map(str, row)) for row in values))
    np.testing.assert_array_equal(found.values, values)
    assert note in notes(found) and bool(note) == bool(notes(found))


def test_a_bare_start_time_above_the_samples_is_doubted():
    text = "\n".join(map(str, [1591943892, 4, *np.sin(np.arange(60))]))
    assert "line 1: 1591943892 dwarfs" in notes(series(text))
    assert len(series(text, header_line=2).values) == 60


def test_a_number_in_a_padded_row_above_the_header():
    rows = "".join(f"{k % 3},{k % 5},{k % 7}\n" for k in range(60))
    found = series("Devices,,\n2000,,\na,b,c\n" + rows)
    assert found.names == ["a", "b", "c"] and len(found.values) == 60 and "line 2" in notes(found)


def test_a_code_in_the_header_is_no_unit():
    assert series("count,3\nid,A844260K\n2020-01-01,2.5\n2020-01-02,1.5\n", ["2"]).names == ["A844260K"]


def test_dashes_and_remarks_among_dated_rows():
    found = series(
        "date,y\n2020-01-01,1\n2020-01-02,-\nPower loss\nProbe on\n2020-01-04,4\n2020-01-05,-\n2020-01-06,-\n"
    )
    np.testing.assert_array_equal(found.values[:, 0], [1, nan, nan, 4, nan, nan])
    assert "line 4, 'Power loss', is left out as a remark, with 1 more" in notes(found)
    assert "line 3, y: cells that hold - are taken as missing" in notes(found)


DATED = "".join(f"2020-01-{day:02},{day % 5}.5,{day % 3}\n" for day in range(1, 31))


@pytest.mark.parametrize(
    "head",
    [
        "date,a,b\nDigits,4,\nUnit,USD,\nSource,bank,\nAs of,14.04.2022 16:01 Uhr,\n",
        "date,a,b\n,m,\n,,(1=low)\n,,(2=fair)\n,,(3=high)\n",
    ],
)
def test_notes_between_the_names_and_dated_rows(head):
    found = series(head + DATED)
    assert (found.names, found.values.shape, found.unit, notes(found)) == (["a", "b"], (30, 2), "day", "")


def test_a_setting_is_no_dated_row_but_a_sample_that_lacks_its_date_is():
    assert len(series("Bins:,0,0\n\n" + DATED).values) == 30
    for mark in ("", "NA", "-"):
        found = series(f"date,a,b\n{mark},7,7\n" + DATED)
        assert found.values[0].tolist() == [7, 7] and "cannot be read as times" in notes(found)


def test_a_few_words_above_many_columns_are_a_title():
    assert series("BEGIN OBSERVED\n1 5 3 4 8\n4 2 7 1 0\n2 9 1 6 3\n").values.shape == (3, 5)
