import pytest

from busevac.files.spreadsheet import csv_bytes, unguarded


def test_numbers_stay_numbers_and_none_is_empty():
    assert csv_bytes(["é", "b", "c"], [(-1.5, None, "x,y")]) == '\ufeffé,b,c\r\n-1.5,,"x,y"\r\n'.encode()


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@A1", "\t=1", " =1", "'=1"])
def test_text_never_becomes_a_formula_and_comes_back(text):
    written = csv_bytes([text], []).decode("utf-8-sig").removesuffix("\r\n")
    assert (written, unguarded(written)) == (f"'{text}", text)


def test_an_apostrophe_of_a_name_stays():
    assert unguarded("'t Zand") == "'t Zand"
