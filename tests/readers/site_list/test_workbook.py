import datetime
import io
import struct
import zipfile

import numpy as np
import openpyxl
import pytest
from pytest import approx

import ituatmos as ia

HEADER = ["name", "lat", "lon", "altitude_m"]
QUITO = ["Quito", -0.225, -78.5, 2850]
SHEET = "xl/worksheets/sheet1.xml"


def workbook(*rows, hidden=(), **more_sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, content in {"Sites": rows, **more_sheets}.items():
        sheet = book.create_sheet(title)
        for row in content:
            sheet.append(row)
    for title in hidden:
        book[title].sheet_state = "hidden"
        book.active = 1
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def edited(data, old, new, member=SHEET):
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as target:
        assert old in source.read(member)
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new, 1) if name == member else source.read(name))
    return saved.getvalue()


def with_last_cell(xml):
    """Quito, with its altitude's cell spelled out."""
    return edited(workbook(HEADER, QUITO), b'<c r="D2" t="n"><v>2850</v></c>', xml)


def first(sites):
    return [sites.site.item(0), sites.lat.item(0), sites.lon.item(0), 1000 * sites.altitude.item(0)]


@pytest.mark.parametrize(
    "data",
    [
        workbook(HEADER, QUITO),
        workbook(["Gateways of 2026"], [], [None, *HEADER], [], [None, *QUITO]),
        workbook(["About this list"], List=[HEADER, QUITO]),
        workbook(HEADER, ["Old", 1, 2, 3], List=[HEADER, QUITO], hidden=["Sites"]),
        workbook(["name", "lat", "lon", "altitude_km"], ["Quito", "-0,225", "-78,5", 2.85]),
        workbook(HEADER, ["Quito", "0°13'30\" S", datetime.timedelta(hours=-78, minutes=-30), " 2 850 "]),
        workbook(["name", "lat", "N/S", "lon", "h_m"], ["Quito", datetime.time(0, 13, 30), "S", -78.5, 2850]),
        workbook(
            ["Site", "Latitude", None, None, "Longitude", None, None, "Altitude"],
            [None, "deg", "min", "N/S", "deg", "min", "E/W", "m"],
            ["Quito", 0, 13.5, "S", 78, 30, "W", 2850],
        ),
        with_last_cell(b'<c r="D2"><f>2000+850</f><v>2850</v></c>'),
        edited(workbook(HEADER, QUITO), b'ref="A1:D2"', b'ref="A1:A1"'),
        edited(workbook(HEADER, QUITO), b'ref="A1:D2"', b'ref="A1:XFD1048576"'),
    ],
    ids=range(11),
)
def test_each_of_these_is_quito(read, data):
    assert first(read(data, "sites.xlsx")) == approx(QUITO)


def test_three_decimals_in_a_number_cell_are_no_thousands(read):
    assert read(workbook(HEADER, ["A", "1,5", "2,5", 1.611])).altitude.item() == approx(0.001611)


@pytest.mark.parametrize("result", [b"<v/>", b"<v>0</v>"])
def test_a_formula_that_was_never_calculated_is_no_absent_height(read, result):
    with pytest.raises(ia.FormatError, match=r"row 2: altitude.*result is not stored"):
        read(with_last_cell(b'<c r="D2"><f>2000+850</f>' + result + b"</c>"))


@pytest.mark.parametrize("cell", [b'<c r="D2" t="str"><f>""</f><v></v></c>', b'<c r="D2" t="e"><v>#N/A</v></c>'])
def test_a_formula_may_give_no_height(read, cell):
    assert np.isnan(read(with_last_cell(cell)).altitude.item())


def test_a_second_sheet_of_sites_is_named(read):
    with pytest.warns(ia.DataWarning, match="sheet 'Sites': only this sheet is read.*'Backup'"):
        assert read(workbook(HEADER, QUITO, Backup=[HEADER, ["B", 1, 2]])).site == "Quito"


def test_the_sign_that_a_spreadsheet_drops_from_zero(read):
    header = ["lat_deg", "lat_min", "lon_deg", "lon_min"]
    with pytest.warns(ia.DataWarning, match="row 2 has 0 under 'lon_deg'"):
        read(workbook(header, [51, 30, 0, 7.5]))
    assert read(workbook(header, [51, 30, "-0", 7.5], [52, 12, 0, 7.5])).lon.values.tolist() == [-0.125, 0.125]


def far_cells(count):
    return b"".join(b'<row r="%d"><c r="XFD%d"/></row>' % (n, n) for n in range(3, count))


def claiming_to_be_small(data):
    at = data.rindex(SHEET.encode()) - 46 + 24  # the size in the central directory
    return data[:at] + struct.pack("<I", 1000) + data[at + 4 :]


def bomb():
    return edited(workbook(HEADER, QUITO), b"</sheetData>", b" " * 65 * 2**20 + b"</sheetData>")


FAULTS = {
    "sheet 'Sites', row 4: lat must be": lambda: workbook(HEADER, QUITO, [], ["B", 95, 1]),
    "row 2: lat: expected a number": lambda: workbook(HEADER, ["B", datetime.date(2024, 5, 1), 1]),
    "row 2: altitude: expected a number": lambda: workbook(HEADER, ["B", 1, 1, "#REF!"]),
    "no sheet has a header": lambda: workbook(QUITO),
    "no sites under this header": lambda: workbook(HEADER),
    "cannot be unpacked": lambda: workbook(HEADER, QUITO)[:900],
    "cannot be read": lambda: edited(workbook(HEADER, QUITO), b"</sheetData>", b""),
    "workbook cannot be read": lambda: edited(
        workbook(HEADER, QUITO), b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'
    ),
    "old .xls": lambda: b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500),
    "unpacked, the file is larger than the limit of 64 MiB": bomb,
    "cannot be unpacked .Bad CRC": lambda: claiming_to_be_small(bomb()),
    "over 1048576 rows": lambda: edited(workbook(HEADER, QUITO), b"</sheetData>", b'<row r="4000000000"/></sheetData>'),
}


@pytest.mark.parametrize("message", FAULTS)
def test_faults_are_named(read, message):
    with pytest.raises(ia.FormatError, match=message):
        read(FAULTS[message](), "sites.xlsx")


def test_a_sparse_sheet_counts_as_the_text_that_it_would_be(read, monkeypatch):
    monkeypatch.setattr("ituatmos.readers.site_list.formats.workbook.MAX_TEXT_BYTES", 2**20)
    assert read(edited(workbook(HEADER, QUITO), b"</sheetData>", far_cells(10) + b"</sheetData>")).site == "Quito"
    with pytest.raises(ia.FormatError, match="as text, the workbook is larger"):
        read(edited(workbook(HEADER, QUITO), b"</sheetData>", far_cells(100) + b"</sheetData>"))
