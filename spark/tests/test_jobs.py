import gzip
import lzma
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from jitawk_spark import AwkError, compiler, download, run
from jitawk_spark.notices import MORE
from jitawk_spark.states import CHUNK_BYTES

REPORT = """BEGIN { print "first" } $1 % 7 == 0 { print NR, $0 } \
{ sum[$1 % 5] += $1 } END { for (k in sum) print sum[k] }"""


@pytest.fixture
def numbers(tmp_path):
    path = tmp_path / "numbers"
    path.write_text("".join(f"{number}\n" for number in range(30000)))
    return path


def read_folder(folder, is_success=True):
    assert (folder / "_SUCCESS").exists() == is_success
    return b"".join(path.read_bytes() for path in sorted(folder.glob("part-*")))


def test_lines_go_to_ordered_part_files(spark, serial, numbers, tmp_path):
    assert run(spark, [REPORT], [str(numbers)], str(tmp_path / "out"), part_bytes=40000) == b""
    assert read_folder(tmp_path / "out") == serial([REPORT], [numbers])
    assert sorted(os.listdir(tmp_path / "out")) == ["_SUCCESS", *(f"part-{number:05}" for number in range(7))]
    with pytest.raises(AwkError, match="File exists"):
        run(spark, [REPORT], [str(numbers)], str(tmp_path / "out"))


def test_a_program_that_needs_oniguruma_runs_too(spark, serial, numbers):
    arguments = ["--regex=perl", r'{ print gensub(/(\d)(\d)/, "\\2\\1", 1) }']
    assert compiler.check(arguments).needs_oniguruma
    assert run(spark, arguments, [str(numbers)]) == serial(arguments, [numbers])


def test_other_storage_goes_through_spark(spark, serial, numbers, remote, tmp_path):
    run(spark, [REPORT], [remote(numbers)], remote(tmp_path / "out"))
    assert read_folder(tmp_path / "out") == serial([REPORT], [numbers])
    assert len(list((tmp_path / "out").glob("part-*"))) > 4
    with pytest.raises(AwkError, match="whole lines of UTF-8"):
        run(spark, ['{ printf "%s", $1 }'], [remote(numbers)], remote(tmp_path / "cut"))


def test_an_existing_remote_folder_is_refused_before_any_task(spark, numbers, remote, tmp_path):
    with pytest.raises(AwkError, match="File exists"):
        run(spark, ["{ print 1 / $1 }"], [str(numbers)], remote(tmp_path))
    assert numbers.exists()


@pytest.mark.parametrize(
    "ending, status, is_remote", [("exit 1", 1, True), ("exit 2", 2, False), ("print 1 / n", 2, False)]
)
def test_what_was_printed_outlasts_a_failure_in_end(spark, numbers, remote, tmp_path, ending, status, is_remote):
    program = f'BEGIN {{ print "first" }} $1 < 2; END {{ print "last"; {ending} }}'
    with pytest.raises(AwkError) as failure:
        run(spark, [program], [str(numbers)], (remote if is_remote else str)(tmp_path / "out"))
    assert failure.value.status == status
    assert read_folder(tmp_path / "out", is_success=False) == b"first\n0\n1\nlast\n"


def test_the_lines_of_parts_that_the_merge_refuses_are_not_kept(spark, numbers, tmp_path, monkeypatch):
    monkeypatch.setenv("ONLY_HERE", "1")
    with pytest.raises(AwkError, match="'word' is not as it was"):
        run(spark, ['BEGIN { word = ENVIRON["ONLY_HERE"] } { print word }'], [str(numbers)], str(tmp_path / "out"))
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "program, part_bytes",
    [('{ printf "%999d\\n", $1 }', None), ('{ n[sprintf("%999d", $1)]++ } END { for (k in n) print k }', 10000)],
    ids=["lines", "table"],
)
def test_states_may_be_larger_than_the_driver_takes_at_once(spark, numbers, program, part_bytes):
    printed = run(spark, [program], [str(numbers)], part_bytes=part_bytes)
    assert printed.splitlines() == [b"%999d" % number for number in range(30000)]


def test_so_may_a_survey(spark, tmp_path):
    (tmp_path / "a").write_text("".join(f"{number:999}\n" for number in range(30000)))
    (tmp_path / "b").write_text("29999\n30000\n")
    assert run(spark, ["NR == FNR { known[$1]; next } $1 in known"], [str(tmp_path)]) == b"29999\n"


def test_chunks_of_two_attempts_are_not_mixed(spark, tmp_path, monkeypatch):
    def attempt(byte):
        return [((0, 0, 2 * CHUNK_BYTES, byte, ()), offset, byte * CHUNK_BYTES) for offset in (0, CHUNK_BYTES)]

    rests = iter([attempt(b"b")[1:], attempt(b"a")[1:]])
    monkeypatch.setattr(download, "fetch_rest", lambda chunks, starts: next(rests))
    (state,) = download.download(spark.sparkContext.parallelize(attempt(b"a"), 1), tmp_path)
    assert state.path(tmp_path).read_bytes() == b"a" * state.size


def test_remote_folders_have_the_order_and_files_of_local_ones(spark, remote, tmp_path):
    for name in ["a/x", "a-b", "a b", "aé", "_named", "_day=1/x", ".hidden"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(f"{name}\n")
    (tmp_path / "empty").touch()
    program = "1; END { print FILENAME ~ /empty$/ }"
    for locate in (str, remote):
        paths = [locate(tmp_path / "_named"), locate(tmp_path)]
        assert run(spark, [program], paths).decode() == "_named\na/x\na b\na-b\naé\n1\n"
    assert run(spark, ["1"], [remote(tmp_path / "*/x"), remote(tmp_path / "*[dn]")]) == b"_day=1/x\na/x\n"


@pytest.mark.parametrize(
    "url, message",
    [("{}/absent", "no such file"), ("{}/a._COPYING_", "because of its name"), ("unknown:/x", "No FileSystem")],
)
def test_remote_input_that_cannot_be_read_gets_a_short_message(spark, remote, tmp_path, url, message):
    (tmp_path / "a._COPYING_").write_text("a\n")
    with pytest.raises(AwkError, match=f"^jitawk-spark: .*{message}.*$"):
        run(spark, ["1"], [url.format(remote(tmp_path))])


def test_remote_utf16_is_not_cut_at_a_byte(spark, remote, tmp_path):
    text = "name,number\r\n上Ċ,1\r\n"
    files = {"a": text.encode("utf-16"), "b": text.encode("utf-16-be"), "c.gz": gzip.compress(text.encode("utf-32"))}
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    assert run(spark, ["--csv", "{ print $1, $2 }"], [remote(tmp_path)]).decode() == "name number\n上Ċ 1\n" * 3


def test_a_session_without_rdds_is_refused(numbers):
    with pytest.raises(AwkError, match="Spark Connect"):
        run(object(), ["1"], [str(numbers)])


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


def test_skipped_lines_add_up_over_parts_shards_and_other_warnings(spark, tmp_path, capsys):
    (tmp_path / "in").write_text("".join(f'{{"a":-{number}}}\nbad\n' for number in range(10, 70)))
    run(spark, ["--jsonl=skip", '{ n[log(@"a")]++ }'], [str(tmp_path / "in")], part_bytes=50)
    assert capsys.readouterr().err.splitlines()[20:] == [
        MORE,
        f"jitawk: warning: skipped 60 lines that are not valid JSON (the first is {tmp_path / 'in'}, line 2)",
    ]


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
