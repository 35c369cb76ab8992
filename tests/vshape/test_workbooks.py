"""Workbooks in each format, with what their values alone do not show."""

import io
import zipfile
from fractions import Fraction

import pytest
import xlsxwriter

from tests.oracle import ROOT
from vshape import InputError, Machine, read_jobs

FOLDER = ROOT / "tests" / "data" / "workbooks"
FORMATS = pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
OPTIONS = {"start_time": "2027-03-01 08:00", "machines": "Crews", "setups": "Travel"}


@FORMATS
def test_cells_mean_what_they_show(suffix):
    instance = read_jobs(FOLDER / f"week.{suffix}", **OPTIONS).instance
    assert instance.names == ("Kerb  north", "Gully", "Lines")
    assert instance.base_times == (Fraction(3, 2), 30, 2)
    assert instance.rates == (Fraction(1, 20), Fraction(6, 5), 0)
    assert instance.due_dates == (40, 40, 16)  # A merged date alone, and a time of 00:00.


@FORMATS
def test_the_other_tables_take_a_title_units_and_merged_cells_too(suffix):
    instance = read_jobs(FOLDER / f"week.{suffix}", **OPTIONS).instance
    assert instance.machines == (Machine("Ash", available_from=2), Machine("Birch", available_from=2))
    assert instance.setups.times == ((0, Fraction(1, 2)), (Fraction(3, 4), 0))


@FORMATS
def test_hidden_rows_are_said_to_be_read(suffix):
    assert "--ignore-row 5" in " ".join(read_jobs(FOLDER / f"week.{suffix}", **OPTIONS).warnings)


@FORMATS
def test_an_error_in_a_cell_is_refused(suffix):
    with pytest.raises(InputError, match="row 2, column 'rate': the cell holds #DIV/0!"):
        read_jobs(FOLDER / f"week.{suffix}", sheet="Broken")


def far_flung(rows, *cells):
    with xlsxwriter.Workbook(data := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["rate", *[1] * rows])
        for cell in cells:
            sheet.write(cell, 7)
    return io.BytesIO(data.getvalue())


def test_a_value_in_a_far_corner_is_listed_as_unused():
    jobs = read_jobs(far_flung(2, "AO1048576"))
    assert len(jobs.instance) == 2
    assert "Not used: row 1048576" in jobs.warnings[0]


def test_a_sheet_that_is_almost_all_empty_cells_is_refused():
    with pytest.raises(InputError, match="row 1, column 16,384 makes it too wide"):
        read_jobs(far_flung(100, "XFD1"))


def rewritten(source, part, old, new):
    with zipfile.ZipFile(source) as archive, zipfile.ZipFile(packed := io.BytesIO(), "w") as copy:
        for name in archive.namelist():
            copy.writestr(
                name, archive.read(name).replace(old, new, 1) if name == part else archive.read(name)
            )
    return io.BytesIO(packed.getvalue())


def test_a_merged_cell_as_large_as_the_sheet_is_not_filled_in():
    merged = b'</sheetData><mergeCells><mergeCell ref="B1:XFD1048576"/></mergeCells>'
    source = rewritten(far_flung(2), "xl/worksheets/sheet1.xml", b"</sheetData>", merged)
    assert read_jobs(source).instance.rates == (1, 1)


def test_a_row_that_an_ods_file_repeats_without_end_is_refused():
    repeated = b'<table:table-row table:number-rows-repeated="999999999" '
    with pytest.raises(InputError, match="repeats its cells"):
        read_jobs(rewritten(FOLDER / "week.ods", "content.xml", b"<table:table-row ", repeated))


def test_a_binary_workbook_is_refused_by_name():
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.bin", b"")
    with pytest.raises(InputError, match=r"xlsb.*save it as xlsx"):
        read_jobs(io.BytesIO(packed.getvalue()))
