import datetime
import math
from decimal import Decimal
from pathlib import Path

import pandas
import polars
import pyarrow
import pytest
from pyarrow import parquet

from jitawk import AwkError, lines, run, table

CSV = ["--csv", "--header"]
COLUMNS = {
    "text": ['a,"b"', "c\r\nd\\\0", "", None, "text"],
    "code": ["007", "NA", "12", None, "2024-01-02"],
    "é.x y": ["é", "😀", " ", None, "\u2028"],
    "float": [0.1 + 0.2, 5e-324, -math.inf, None, 1.7976931348623157e308],
    "whole": [1.0, -0.0, 1e15, None, 1e22],
    "integer": [2**63 - 1, -(2**63), 0, None, 2**53 + 1],
    "flag": [True, False, True, None, False],
    "list": [[1, None], [], [3], None, [4]],
    "struct": [{"a": "007", "b": [0.5]}, {"a": None, "b": None}, {"a": "", "b": []}, None, {"a": "x", "b": [1.0]}],
}


def write_parquet(source, name="data.parquet"):
    parquet.write_table(pyarrow.table(source), name, row_group_size=2)
    return Path(name)


def to_pandas(source):
    return source.to_pandas(types_mapper=pandas.ArrowDtype)


@pytest.mark.parametrize(
    "convert", [pyarrow.table, pyarrow.Table.to_reader, polars.from_arrow, to_pandas, write_parquet]
)
def test_cells_come_back_as_they_were(convert):
    source = pyarrow.table(COLUMNS)
    assert table("1", input=convert(source)).equals(source)


def test_cells_are_awks_values():
    source = pyarrow.table(COLUMNS)
    program = 'NR == 1 { print @"text", @"code", @"float" == 0.1 + 0.2, @"flag", @"list.1", @"struct.a", FIELDS[3] }'
    assert run(program, input=source) == 'a,"b" 007 1 1 1 007 é.x y\n'


@pytest.mark.parametrize(
    "column, printed",
    [
        (pyarrow.array([datetime.date(2024, 1, 2)]), "2024-01-02"),
        (pyarrow.array([1], pyarrow.timestamp("ns")), "1970-01-01 00:00:00.000000001"),
        (pyarrow.array([1], pyarrow.timestamp("s", "UTC")), "1970-01-01 00:00:01Z"),
        (pyarrow.array([61], pyarrow.time32("s")), "00:01:01"),
        (pyarrow.array([[datetime.date(2024, 1, 2)]]), '["2024-01-02"]'),
        (pyarrow.array([Decimal("12345678901234567890.10")]), "12345678901234567890.10"),
        (pyarrow.array([math.nan]), "+nan"),
        (pyarrow.array([0.5], pyarrow.float32()), "0.5"),
        (pyarrow.array(["é".encode()]), "é"),
        (pyarrow.array(['"a"', None]).dictionary_encode(), '"a"\n'),
        (pyarrow.array([[("k", 1)]], pyarrow.map_(pyarrow.string(), pyarrow.int8())), '[["k",1]]'),
        (pyarrow.array(["", None, "x", ""]), "\n\nx\n"),
        (pyarrow.nulls(2), "\n"),
    ],
)
def test_how_each_type_prints(column, printed):
    assert run('{ print @"x" }', input=pyarrow.table({"x": column})) == printed + "\n"


@pytest.mark.parametrize(
    "source, message",
    [
        (pyarrow.table({"x": [b"\xff"]}), "the column 'x'"),
        (pyarrow.table({"x": [datetime.timedelta(1)]}), "the column 'x'"),
        (pandas.DataFrame({"x": pandas.period_range("2024-01", periods=1, freq="M")}), "the column 'x'"),
        (pyarrow.table([[1], [2]], names=["x", "x"]), "two columns are named 'x'"),
        (polars.LazyFrame({"x": [1]}), "not LazyFrame"),
    ],
)
def test_what_awk_cannot_have_is_refused(source, message):
    with pytest.raises((TypeError, ValueError), match=message):
        run("END { print NR }", input=source)


@pytest.mark.parametrize("make", [pyarrow.table, pandas.DataFrame, polars.DataFrame])
@pytest.mark.parametrize("count", [0, 20_000])
def test_every_row_is_read(make, count):
    source = make({"n": list(range(count))})
    assert run('{ sum += @"n" } END { print NR, sum + 0 }', input=source) == f"{count} {sum(range(count))}\n"


def test_a_pandas_index_is_read_unless_it_numbers_the_rows():
    frame = pandas.DataFrame({"id": [7, 8], "town": ["a", "b"], "n": [1.5, math.nan]})
    assert table("1", input=frame[1:]).to_pylist() == [{"id": 8, "town": "b", "n": None}]
    for keys in ("id", ["id", "town"]):
        assert table("1", input=frame.set_index(keys)).equals(table("1", input=frame))
    assert run("{ print FIELDS[1], $1 }", input=frame.set_axis(["x", "y"])) == "index x\nindex y\n"


def test_a_polars_category_is_its_text():
    assert run("{ print $1 }", input=polars.DataFrame({"x": ["a", None]}, {"x": polars.Categorical})) == "a\n\n"


def test_batches_are_taken_as_they_are_needed():
    batch = pyarrow.record_batch({"n": range(1000)})
    endless = pyarrow.RecordBatchReader.from_batches(batch.schema, iter(lambda: batch, None))
    assert list(lines('NR == 5000 { print @"n"; exit }', input=endless)) == ["999"]


def test_a_late_failure_of_a_table_is_raised():
    def batches():
        yield pyarrow.record_batch({"n": [1]})
        raise OSError("the disk has gone")

    with pytest.raises(OSError, match="the disk has gone"):
        table("1", input=pyarrow.RecordBatchReader.from_batches(pyarrow.schema({"n": pyarrow.int64()}), batches()))


def test_parquet_files_are_stacked_by_name():
    paths = write_parquet({"a": [1], "b": [2]}), write_parquet({"c": [5], "a": [3]}, "no-suffix")
    assert table("1", *paths).to_pydict() == {"a": [1, 3], "b": [2, None], "c": [None, 5]}
    with pytest.raises(ValueError, match="FNR cannot tell them apart"):
        run("NR == FNR", *paths)


def test_tables_do_not_mix_with_text():
    Path("text").write_text("PAR1 is a region\n")
    assert run("{ print $1 }", "text") == "PAR1\n"
    with pytest.raises(ValueError, match="'text' is missing or is not Parquet"):
        run("1", write_parquet({"a": [1]}), "text")
    with pytest.raises(ValueError, match="together with paths"):
        run("1", "text", "-", input=pyarrow.table({"a": [1]}))
    with pytest.raises(ValueError, match="leave out --csv"):
        run("1", input=pyarrow.table({"a": [1]}), options=CSV)


def test_a_parquet_file_that_is_cut_short_is_an_error():
    path = write_parquet({"a": [1]})
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(ValueError, match="Parquet"):
        run("END { print NR }", path)


@pytest.mark.parametrize(
    "cells, expected",
    [
        (["1", "", "-2"], [1, None, -2]),
        (["1", "2.50"], [1.0, 2.5]),
        (["12", "007", "NA", ""], ["12", "007", "NA", ""]),
        (["1.50"] * 20_000 + ["n/a"], ["1.50"] * 20_000 + ["n/a"]),
        (["true", "2024-01-02"], ["true", "2024-01-02"]),
        (["18446744073709551615"], [2**64 - 1]),
        (["123456789012345678901234"], ["123456789012345678901234"]),
        (["9007199254740993", "0.5"], ["9007199254740993", "0.5"]),
        (["0.12345678901234567891"], ["0.12345678901234567891"]),
        (["1e999"], ["1e999"]),
        (["1e-999"], ["1e-999"]),
        ([""], [""]),
    ],
)
def test_a_columns_type_fits_all_its_cells(cells, expected):
    text = "key,x\n" + "".join(f"k,{cell}\n" for cell in cells)
    assert repr(table('{ print @"x" }', input=text, options=CSV).to_pydict()) == repr({"x": expected})


def test_a_string_stays_one():
    assert table('{ @"x" = @"x" ""; print }', input="x\n1.10\n", options=CSV).to_pydict() == {"x": ["1.10"]}


def test_computed_columns_keep_their_digits():
    result = table('{ @"third" = @"n" / 3; print }', input="n\n1\n3\n", options=CSV)
    assert result.to_pydict() == {"n": [1, 3], "third": [1 / 3, 1.0]}


def test_booleans_among_numbers_are_numbers():
    result = table('NR == 2 { @"x" = 5 } 1', input=pyarrow.table({"x": [True, False]}))
    assert result.to_pydict() == {"x": [1, 5]}


def test_no_rows_have_the_names_that_are_given():
    assert table("0", input="a\n").shape == (0, 0)
    assert table("0", input="a\n", options=["--oheader=a,b"]).to_pydict() == {"a": [], "b": []}


@pytest.mark.parametrize(
    "program, error, message",
    [
        ("BEGIN { print 1, 2 }", AwkError, "--oheader"),
        ('BEGIN { printf "1\\n" }', ValueError, "no row of a table"),
        ("1", ValueError, "the column 'x' has arrays"),
        ("1; END { exit 4 }", AwkError, "status 4"),
    ],
)
def test_what_is_no_table_is_refused(program, error, message):
    with pytest.raises(error, match=message):
        table(program, input='{"x": 1}\n{"x": [1]}\n', options=["--jsonl"])
