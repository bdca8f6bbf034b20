import argparse

import pytest

from models.errors import InputError
from models.limits import LARGEST_UPLOAD
from service.commands import read


def run(*arguments):
    parser = argparse.ArgumentParser()
    read.register(parser.add_subparsers())
    args = parser.parse_args(["read", *map(str, arguments)])
    args.run(args)


def test_the_series_goes_to_stdout_and_notes_to_stderr(tmp_path, capsys):
    file = tmp_path / "cases.csv"
    text = "date;place;n\n02/03/2020;Київ;\n01/03/2020;Київ;6.016\n01/03/2020;Львів;1\n"
    file.write_bytes(text.encode("cp1251"))
    run(file, "--where", "place=Київ", "--date-order", "dmy", "--decimal-mark", "comma")
    printed = capsys.readouterr()
    assert printed.out == "time,value\n2020-03-01,6016\n2020-03-02,\n"
    assert printed.err == "Note: Values are missing, and not taken as 0: at 2020-03-02.\n"


def test_accents_survive_an_ascii_locale(tmp_path, capsys):
    file = tmp_path / "cases.csv"
    file.write_bytes("day,Fälle\n1,5\n2,8\n".encode())
    run(file, "--value", "Fälle".encode().decode("ascii", "surrogateescape"))
    assert capsys.readouterr().out == "time,value\n1,5\n2,8\n"


def test_mistakes_are_input_errors(tmp_path):
    with pytest.raises(InputError, match="cannot be opened"):
        run(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="COLUMN=VALUE"):
        run(tmp_path / "absent.csv", "--where", "Italy")


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(LARGEST_UPLOAD + 1)
    with pytest.raises(InputError, match="100 MB"):
        run(tmp_path / "large.csv")
