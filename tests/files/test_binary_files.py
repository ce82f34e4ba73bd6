import datetime
import io
import os
import subprocess

import h5py
import numpy as np
import openpyxl
import pytest
from scipy.io import loadmat, savemat, wavfile

from legacy_tests import hosts
from slra_cy.files.read import read_table
from slra_cy.files.table import FileError, ReadOptions
from slra_cy.files.write import write_result
from slra_cy.models.storage import replacing
from tests.files.reading import series
from tests.files.test_text_files import VALUES

pytestmark = pytest.mark.slow

W = np.array(VALUES)


def saved(save, *arguments, **keywords):
    file = io.BytesIO()
    save(file, *arguments, **keywords)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([None if cell != cell else cell for cell in row])
    return saved(book.save)


def mat_7_3(fill):
    """As MATLAB writes it: HDF5 after a header, with each matrix transposed."""
    file = io.BytesIO()
    with h5py.File(file, "w", userblock_size=512) as root:
        fill(root)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + file.getvalue()[128:]


def struct_7_3(root):
    run = root.create_group("run")
    run.attrs["MATLAB_class"] = np.bytes_("struct")
    for name, values, kind in ("w", W.T, "double"), ("title", np.uint16([[104], [105], [33], [33]]), "char"):
        run.create_dataset(name, data=values).attrs["MATLAB_class"] = np.bytes_(kind)


DATED = [[datetime.datetime(2024, 1, 1 + i), *row] for i, row in enumerate(VALUES)]
FORMS = {
    "npy": saved(np.save, W),
    "npy, Fortran order and big-endian": saved(np.save, np.asfortranarray(W, ">f4")),
    "npy of records": saved(np.save, np.rec.fromarrays(W.T, names="u,y")),
    "npz": saved(np.savez_compressed, u=W[:, 0], y=W[:, 1], rate=100, title="trial"),
    "mat": saved(savemat, {"w": W, "rate": 100, "title": "trial"}, do_compression=True),
    "mat of row vectors": saved(savemat, {"t": np.arange(4), "u": W[:, 0], "y": W[:, 1]}),
    "mat of a struct": saved(savemat, {"run": {"signals": {"u": W[:, 0], "y": W[:, 1]}, "title": "trial"}}),
    "mat 7.3": mat_7_3(struct_7_3),
    "wav": saved(wavfile.write, 8000, W),
    "xlsx": workbook(data=[["u", "y"], *VALUES]),
    "xlsx with a title and a margin": workbook(
        data=[["Trial"], [], [None, "u", "y"], *([None, *r] for r in VALUES)]
    ),
    "xlsx with dates and a blank row": workbook(data=[["day", "u", "y"], *DATED[:2], [], *DATED[2:]]),
    "xlsx after a sheet of notes": workbook(notes=[["version", 2]], data=VALUES),
    "xlsx with numbers as text": workbook(data=[[str(cell) for cell in row] for row in VALUES]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_files_numbers(form):
    np.testing.assert_array_equal(series(FORMS[form]).values, W)


@pytest.mark.parametrize("form", ["npy", "npz", "mat", "mat 7.3", "xlsx"])
def test_a_truncated_file_is_refused(form):
    with pytest.raises(FileError, match="is damaged"):
        series(FORMS[form][:150])


@pytest.mark.parametrize(
    ("kind", "zero", "full"), [(np.uint8, 128, 128), (np.int16, 0, 2**15), (np.int32, 0, 2**31)]
)
def test_sound_is_in_units_of_full_scale_and_has_its_rate(kind, zero, full):
    found = series(saved(wavfile.write, 8000, (zero + full * np.array([0, 0.5, -1, 0.25])).astype(kind)))
    assert (found.values[:, 0].tolist(), found.dt, found.unit) == ([0, 0.5, -1, 0.25], 1 / 8000, "s")


def test_a_rate_beside_the_arrays_gives_the_step():
    assert series(saved(savemat, {"w": W, "Fs": 250})).dt == 1 / 250


def test_a_stored_number_is_never_ambiguous():
    assert series(workbook(data=[[987], [1.234], [500]])).values.ravel().tolist() == [987, 1.234, 500]


def test_a_far_shorter_sheet_holds_notes():
    found = series(workbook(events=VALUES, data=VALUES * 25))
    assert len(found.values) == 100 and found.table.unread == ["sheet events"]


def test_several_sheets_or_arrays_need_a_choice():
    two = workbook(first=VALUES[::-1], second=VALUES)
    with pytest.raises(FileError, match="'first', 'second'; choose with --sheet"):
        series(two)
    for sheet in ("Second", "2"):
        np.testing.assert_array_equal(series(two, sheet=sheet).values, W)
    two = saved(savemat, {"w": W, "k": np.eye(3)})
    with pytest.raises(FileError, match=r"w \(4×2\), k \(3×3\); choose with --variable"):
        series(two)
    assert series(two, variable="w").names == ["w(1)", "w(2)"]


def huge_npy():
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    return saved(np.lib.format.write_array_header_1_0, header)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (workbook(data=[["y"], [1], [], [3], [2]]), "row 3 is empty"),
        (workbook(data=[["u", "y"], [1, 2], [5, "=A3*2"], [2, 1]]), "row 3, column 2: the formula"),
        (workbook(data=[["y"], [1], ["#DIV/0!"], [2]]), "row 3, y"),
        (saved(np.save, np.array([{}, {}]), allow_pickle=True), "no vector or matrix"),
        (saved(np.save, np.ones((2, 2, 2))), "3 dimensions"),
        (saved(np.save, [1, np.inf, 2]), "row 2, column 1: is infinite"),
        (huge_npy(), "over the limit"),
        (b"# name: r\n# type: double_range\n# base, limit, increment\n1 1e12 1\n", "over the limit"),
        (b"# name: x\n# type: matrix\n# rows: 3\n# columns: 1\n 1\n 2\n", "should have 3 elements"),
        (b"\x89HDF\r\n", "is an HDF5 file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_is_named(content, message):
    with pytest.raises(FileError, match=message):
        series(content)


def test_what_octave_saves(tmp_path):
    hosts.need("octave-cli")
    forms = ["text", "ascii", "v7", "v6", "v4", "z"]
    script = "w = [1.5 -2; 0.25 NA; -3 1200.5; 4 7];" + "".join(f"save -{f} {f}.mat w;" for f in forms)
    script += "t = 0:0.5:1.5; z = [1+2i 3 4 5]; k = int8([1 2; 3 4; 5 6; 7 8]); s.f = w(:, 1); c = 'hi';"
    subprocess.run(
        ["octave-cli", "--norc", "--eval", script + "save all t z k s c"], cwd=tmp_path, check=True
    )
    for form in forms:
        table = read_table(str(tmp_path / f"{form}.mat"), ReadOptions())
        np.testing.assert_array_equal(np.c_[table.numbers(0), table.numbers(1)], W)
    table = read_table(str(tmp_path / "all"), ReadOptions())
    assert {table.name(i): table.numbers(i).tolist() for i in range(5)} == {
        "t": [0, 0.5, 1, 1.5],
        "z": [1 + 2j, 3, 4, 5],
        "k(1)": [1, 3, 5, 7],
        "k(2)": [2, 4, 6, 8],
        "f": W[:, 0].tolist(),
    }


@pytest.mark.parametrize("suffix", [".csv", ".TSV", ".mat", ".npz"])
def test_what_is_written_reads_back_exactly(tmp_path, suffix):
    values = np.c_[W / 3, [1j, 2, 1e-300 - 1j, -4.5]]
    path = tmp_path / f"out{suffix}"
    write_result(path, list(zip(["Größe; m", "=1+1", "z"], values.T, strict=True)), {"w": values})
    np.testing.assert_array_equal(series(path.read_bytes()).values, values)
    assert suffix != ".mat" or loadmat(path)["w"].shape == (4, 3)


def test_a_name_stays_text_in_a_spreadsheet(tmp_path):
    names = ["=HYPERLINK(A1)", "+x", "-x", "@x", "1e5", "TRUE", "Mar-20", "plain"]
    write_result(tmp_path / "out.csv", [(name, np.array([5.5, 1, 2])) for name in names], {})
    text = (tmp_path / "out.csv").read_text()
    assert text.splitlines()[0].split(",") == ["'" + name for name in names[:-1]] + ["plain"]
    assert series(text).names == names


def test_a_file_is_replaced_whole_or_not_at_all(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("old")
    path.chmod(0o600)
    mode = path.stat().st_mode
    with pytest.raises(KeyboardInterrupt), replacing(path) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]
    with replacing(path) as file:
        file.write(b"new")
    assert path.read_text() == "new" and path.stat().st_mode == mode


@pytest.mark.skipif(os.name != "nt", reason="only Windows refuses to replace an open file")
def test_a_file_that_windows_holds_is_left_as_it_was(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("old")
    with (
        path.open(),
        pytest.raises(PermissionError, match="read-only, or open in another program.*out.csv"),
        replacing(path) as file,
    ):
        file.write(b"new")
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_a_mat_file_that_crashes_its_reader_is_refused():
    data = bytearray(saved(savemat, {"w": W}))
    data[176] = 0  # the type of the elements
    with pytest.raises(FileError, match="is damaged"):
        series(bytes(data))
