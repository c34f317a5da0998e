import io
import zipfile

import openpyxl

PLACES = [["Monday"], [], [None, "ID", "Lat", "Lon"], [None, "007", 48.137, 11], [None, 12, "48,2", 11.5]]


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


def edited(content, old, new):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as before, zipfile.ZipFile(stream, "w") as after:
        assert old in before.read("xl/worksheets/sheet1.xml")
        for name in before.namelist():
            after.writestr(name, before.read(name).replace(old, new))
    return stream.getvalue()


def test_places_beside_a_sheet_of_notes(load):
    problem = load(
        workbook(Notes=[["Read me"], ["from", "to"], ["9:00", "17:00"]], Round=PLACES), "round.xlsx"
    )
    assert (problem.ids, problem.points.tolist()) == (("007", "12"), [[48.137, 11], [48.2, 11.5]])
    assert "sheet 'Round'" in problem.description


def test_roads_beside_a_sheet_of_notes(load):
    assert (
        load(workbook(Notes=[["Read me"]], Roads=[["from", "to", "km"], ["A", "B", 2]]), "r.xlsx").size == 2
    )


def test_a_number_in_a_cell_is_never_read_another_way(load):
    problem = load(workbook(Points=[["x", "y"], [1.234, 567], ["2,5", 3]]), "p.xlsx")
    assert problem.points.tolist() == [[1.234, 567], [2.5, 3]]


def test_two_sheets_of_numbers(load, refusal):
    content = workbook(Monday=PLACES, Tuesday=PLACES[:-1])
    assert "--sheet" in refusal(content, "week.xlsx")
    assert load(content, "week.xlsx", sheet="tuesday").size == load(content, "week.xlsx", sheet=2).size == 1
    assert "'Monday', 'Tuesday'" in refusal(content, "week.xlsx", sheet="Friday")


def test_a_matrix_with_empty_cells(load):
    rows = [[None, "A", "B", "C"], ["A", None, 1.5, None], ["B", None, None, 2], ["C", 3, 4, None]]
    problem = load(workbook(Costs=rows), "m.xlsx")
    assert (problem.cost([0, 1, 2]), problem.is_feasible([0, 2, 1])) == (6.5, False)


def test_formulas_are_read_by_their_saved_value(load, refusal):
    content = workbook(Costs=[[None, "A", "B"], ["A", 0, "=2+3"], ["B", 1, 0]])
    assert "row 2, column 3: the formula" in refusal(content, "m.xlsx")
    assert load(edited(content, b"</f><v />", b"</f><v>5</v>"), "m.xlsx").cost([0, 1]) == 6


def test_damaged_and_old_workbooks(refusal):
    content = workbook(Round=PLACES)
    assert "damaged" in refusal(content[:-40], "round.xlsx")
    assert "not a readable" in refusal(edited(content, b"</sheetData>", b""), "round.xlsx")
    assert ".xlsx" in refusal(b"\xd0\xcf\x11\xe0" + bytes(100), "round.xls")
