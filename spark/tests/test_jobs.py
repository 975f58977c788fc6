import gzip
import lzma
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from jitawk_spark import AwkError, run

REPORT = """BEGIN { print "first" } $1 % 7 == 0 { print NR, $0 } \
{ sum[$1 % 5] += $1 } END { for (k in sum) print sum[k] }"""


@pytest.fixture
def numbers(tmp_path):
    path = tmp_path / "numbers"
    path.write_text("".join(f"{number}\n" for number in range(30000)))
    return path


def read_folder(folder):
    assert (folder / "_SUCCESS").exists()
    return b"".join(path.read_bytes() for path in sorted(folder.glob("part-*")))


def test_lines_go_to_ordered_part_files(spark, serial, numbers, tmp_path):
    assert run(spark, [REPORT], [str(numbers)], str(tmp_path / "out"), part_bytes=40000) == b""
    assert read_folder(tmp_path / "out") == serial([REPORT], [numbers])
    assert sorted(os.listdir(tmp_path / "out")) == ["_SUCCESS", *(f"part-{number:05}" for number in range(7))]
    with pytest.raises(AwkError, match="File exists"):
        run(spark, [REPORT], [str(numbers)], str(tmp_path / "out"))


def test_other_storage_goes_through_spark(spark, serial, numbers, remote, tmp_path):
    run(spark, [REPORT], [remote(numbers)], remote(tmp_path / "out"))
    assert read_folder(tmp_path / "out") == serial([REPORT], [numbers])
    assert len(list((tmp_path / "out").glob("part-*"))) > 4
    with pytest.raises(AwkError, match="whole lines of UTF-8"):
        run(spark, ['{ printf "%s", $1 }'], [remote(numbers)], remote(tmp_path / "cut"))


def test_sparks_reader_keeps_bytes_headers_and_files(spark, serial, remote, tmp_path):
    text = b"name,n\r\n" + b"".join(b"caf\xe9%d,%d\r\n" % (number % 3, number) for number in range(9000))
    (folder := tmp_path / "in").mkdir()
    for name, data in {"a b[1].csv": text, "b.csv.gz": gzip.compress(text), "c.csv.xz": lzma.compress(text)}.items():
        (folder / name).write_bytes(data)
    program = '{ sum[@"name"] += @"n" * FNR } END { for (name in sum) print name, sum[name], NR, FNR }'
    arguments = ["--csv", "--header", program]
    expected = serial(arguments, sorted(folder.iterdir()))
    assert run(spark, arguments, [remote(folder)]) == expected
    assert run(spark, arguments, [str(folder)], part_bytes=50000) == expected


def test_an_rdd_of_lines(spark):
    lines = spark.sparkContext.parallelize(["name n", "é 1", "b 2", "é 3"], 7)
    program = '{ sum[@"name"] += @"n" * NR } END { for (name in sum) print name, sum[name] }'
    assert run(spark, ["--header", program], lines).decode() == "é 10\nb 4\n"
    assert run(spark, ["END { print NR }"], spark.sparkContext.emptyRDD()) == b"0\n"


def test_no_shell_sees_an_argument(spark, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["-x $(touch y); 'q\"", "day=1"]
    for name in names:
        (tmp_path / name).write_text("a\n")
    printed = run(spark, ["-v", "word=`id` $HOME", "{ print word, FILENAME }"], names)
    assert printed.decode() == f"`id` $HOME {names[0]}\n`id` $HOME ./day=1\n"


def test_a_failed_task_fails_the_job_with_awks_message(spark, numbers, tmp_path):
    with pytest.raises(AwkError) as failure:
        run(spark, ["{ print 1 / ($1 - 20000) }"], [str(numbers)], str(tmp_path / "out"), part_bytes=40000)
    assert str(failure.value).startswith("jitawk: <command line>:1: fatal: division by zero")
    assert not (tmp_path / "out").exists()


def test_a_refusal_names_the_line(spark, numbers):
    with pytest.raises(AwkError, match="at <command line>:2 'last' is used here"):
        run(spark, ["{ n++ }\n$0 != last\n{ last = $0 }"], [str(numbers)])


def test_warnings_and_the_exit_status_reach_the_driver(spark, numbers, capsys):
    with pytest.raises(AwkError) as failure:
        run(spark, ['$1 == 5 { x = log(-1) } END { print "done"; exit 3 }'], [str(numbers)], part_bytes=9000)
    assert (failure.value.status, failure.value.printed) == (3, b"done\n")
    assert "warning: log" in capsys.readouterr().err


def test_a_killed_executor_changes_nothing(spark, cluster, serial, numbers, tmp_path):
    program = REPORT + " { for (i = 0; i < 2000; i++) work += i % 3 } END { print work }"
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(run, spark, [program], [str(numbers)], str(tmp_path / "out"), 7000)
        # Some parts are done, and their states lie with the executors.
        while len(list(tmp_path.glob("out/_temporary/[0-9]*"))) < 6 and not job.done():
            time.sleep(0.01)
        victim = cluster.executors()[0]
        os.kill(victim, signal.SIGKILL)
        assert not job.done()
        job.result()
    assert victim not in cluster.executors()
    assert read_folder(tmp_path / "out") == serial([program], [numbers])
