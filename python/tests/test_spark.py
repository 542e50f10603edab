"""`owlfull.spark` against one machine. These run only with `--spark`, and need pyspark and Java."""

import bz2
import gzip
import os
import re
import subprocess
import sys
from pathlib import Path

import pyarrow
import pyarrow.parquet
import pytest

import owlfull
import owlfull.spark
from owlfull.spark import _command, _tasks
from support import CLASH, FAMILY, PREFIXES, ROOT, command

CLUSTER = "local-cluster[2,1,1024]"
WORKLOADS = Path(os.environ.get("OWLFULL_SHARED", ROOT.parent / "shared")) / "workloads"


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    """One for all tests, as starting a cluster takes longer than most of them."""
    with _command.session_of(CLUSTER, [("spark.local.dir", str(tmp_path_factory.mktemp("spark")))]) as started:
        yield started


@pytest.fixture
def spark(session, capsys, tmp_path):
    """Runs the command in that session, and gives its exit code and what it has said."""

    def run(*words):
        status = _command.main([*map(str, words), "-o", str(tmp_path / "out")])
        assert not list(tmp_path.glob("*owlfull-work*"))
        return status, capsys.readouterr().err

    return run


def written():
    """The sorted lines of the parts, without the prefix that a blank node has for its file."""
    assert Path("out/_SUCCESS").exists()
    text = "".join(part.read_text(encoding="utf-8") for part in Path("out").glob("part-*"))
    return sorted(re.sub(r"_:f[0-9a-f]+_", "_:", text).splitlines())


def expected(*words):
    return sorted(command("materialize", *words).stdout.splitlines())


def frame_of(session, source):
    return session.createDataFrame(
        [tuple(map(str, it)) for it in owlfull.materialize(source, ruleset="none")], "s string, p string, o string"
    )


@pytest.mark.parametrize(("name", "ruleset"), [("lubm1", "full"), ("schemaorg", "rl")])
def test_a_workload_gives_the_output_of_the_command(spark, name, ruleset):
    file = WORKLOADS / f"{name}.nt.zst"
    status, said = spark(file, "--ruleset", ruleset, "--partitions", 3)
    assert status == 0, said
    assert re.search(r"(?m)^round: [\d,]+ rows in, skew 1\.\d\d", said)
    assert written() == expected(file, "--ruleset", ruleset)


def test_a_hub_a_large_class_and_a_long_path_are_exact_with_the_thresholds_lowered(spark):
    schema = """<urn:R> owl:onProperty <urn:attends> ; owl:someValuesFrom <urn:Course> . <urn:hub> a <urn:Course> .
        <urn:before> a owl:TransitiveProperty ."""
    each = "<urn:x{0}> <urn:attends> <urn:hub> ; <urn:before> <urn:x{1}> . <urn:y{0}> owl:sameAs <urn:y0> .\n"
    Path("skewed.ttl").write_text(PREFIXES + schema + "".join(each.format(n, n + 1) for n in range(12)))
    lowered = [f"--threshold={name}=2" for name in ("hub", "links", "edges", "copies")]
    status, said = spark(Path("skewed.ttl").absolute(), "--ruleset", "rl", "--partitions", 2, *lowered)
    assert status == 0 and "equality:" in said and "transitivity:" in said and said.count("finish:") == 2, said
    assert written() == expected("skewed.ttl", "--ruleset", "rl")


def test_spark_submit_runs_it(tmp_path):
    Path("empty.nt").touch()
    programs = Path(sys.executable).parent
    submit = [programs / "spark-submit", "--master=local[2]", "--conf=spark.ui.enabled=false"]
    script = Path(owlfull.spark.__file__).with_name("__main__.py")
    environment = os.environ | {"SPARK_LOCAL_IP": _command.LOOPBACK, "PYSPARK_PYTHON": sys.executable}
    words = [FAMILY, tmp_path / "empty.nt", "--ruleset", "rdfs", "-o", tmp_path / "out"]
    done = subprocess.run([*submit, script, *words], capture_output=True, text=True, check=False, env=environment)
    assert done.returncode == 0, done.stdout + done.stderr
    assert written() == expected(FAMILY, "--ruleset", "rdfs")


def test_an_empty_input_gives_an_empty_output(spark, tmp_path):
    Path("empty.nt").touch()
    status, said = spark(tmp_path / "empty.nt", "--ruleset", "rl")
    assert status == 0 and "0 triples read, 0 written" in said, said
    assert written() == []


def test_a_task_that_is_lost_half_way_changes_nothing(session, monkeypatch, tmp_path):
    def losing(name):
        def task(*arguments):
            import pyspark

            context = pyspark.TaskContext.get()
            for batch in getattr(_tasks, name)(*arguments):
                yield batch
                if context.attemptNumber() == 0 and context.partitionId() == 0:
                    (tmp_path / f"lost-{name}").touch()
                    os._exit(1)

        return task

    # The executors import the module anew, and so have the real functions.
    for name in ("load", "run", "write"):
        monkeypatch.setattr(_tasks, name, losing(name))
    closure = owlfull.spark.materialize(frame_of(session, FAMILY), ruleset="rl", partitions=2)
    assert sorted(map(tuple, closure.collect())) == sorted(owlfull.materialize(FAMILY, ruleset="rl"))
    assert len(list(tmp_path.glob("lost-*"))) == 3


def test_inputs_of_each_kind_are_read_with_a_schema_and_rules(spark, tmp_path):
    folder = tmp_path / "in [1]"
    folder.mkdir()
    (folder / "a.nt.gz").write_bytes(gzip.compress(b"_:x <urn:p> <urn:a> .\n<urn:s> <urn:p> <urn:a b> .\n"))
    (folder / "b.nq.bz2").write_bytes(bz2.compress(b"_:x <urn:p> <urn:b> <urn:graph> .\n"))
    (folder / "c.ttl").write_text("<urn:c> <urn:p> 1 .")
    (folder / "README.md").write_text("This is not read.")
    pyarrow.parquet.write_table(pyarrow.table({"s": ["<urn:d>"], "p": ["<urn:p>"], "o": ['"d"']}), folder / "d.parquet")
    Path("schema.ttl").write_text(PREFIXES + "<urn:p> rdfs:domain <urn:C> . <urn:C> rdfs:subClassOf <urn:D> .")
    Path("own.rules").write_text("rule own { ?x a <urn:D> . let ?y = IRI('urn:found') } => { ?x <urn:is> ?y }")
    options = ["--schema", tmp_path / "schema.ttl", "--rules", "own.rules", "--ruleset", "rl", "--to", "parquet"]
    status, said = spark(folder, *options, "--on-error", "skip", "--inferred-only")
    assert status == 0 and "a.nt.gz:2:" in said and "statements skipped: 1" in said, said
    rows = pyarrow.parquet.read_table("out").to_pylist()
    assert len(rows) == 4 * 3 and len({row["subject"] for row in rows if row["object"] == "<urn:found>"}) == 4


def test_relative_iris_catalogs_and_both_names_of_a_column_are_read_as_on_one_machine(spark, tmp_path):
    folder = tmp_path / "in"
    folder.mkdir()
    (folder / "a.ttl").write_text("<#a> <urn:p> <b> .")
    (folder / "catalog-v001.xml").write_text('<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"/>')
    for names in (["s", "p", "o"], ["subject", "predicate", "object"]):
        table = pyarrow.table([[f"<urn:{names[0]}>"], ["<urn:p>"], ["<urn:o>"]], names=names)
        pyarrow.parquet.write_table(table, folder / f"{names[0]}.parquet")
    status, said = spark(folder, "--ruleset", "none")
    assert status == 0, said
    of_tables = ["<urn:s> <urn:p> <urn:o> .", "<urn:subject> <urn:p> <urn:o> ."]
    assert written() == expected(folder / "a.ttl", "--ruleset", "none") + of_tables


def test_a_write_that_fails_leaves_the_folder_as_it_was(spark, monkeypatch):
    def failing(*_):
        Path("out/part-00000.txt").touch()
        raise OSError("the disk is full")

    Path("out").mkdir()
    monkeypatch.setattr(_command.Command, "_write", failing)
    status, said = spark(FAMILY, "--ruleset", "none")
    assert status == 2 and "the disk is full" in said
    assert list(Path("out").iterdir()) == []


def test_a_malformed_line_is_located_and_leaves_no_output(spark, session, tmp_path):
    Path("bad.nt").write_bytes(b"<urn:s> <urn:p> <urn:o> .\n" * 999 + b'<urn:s> <urn:p> "\xff" .\n')
    session.conf.set("spark.sql.files.maxPartitionBytes", 10_000)
    try:
        status, said = spark(tmp_path / "bad.nt")
    finally:
        session.conf.unset("spark.sql.files.maxPartitionBytes")
    assert status == 2 and "bad.nt:1000:" in said and "UTF-8" in said and not Path("out").exists()
    with pytest.raises(owlfull.InputError) as raised:
        rows = [("<urn:s>", "<urn:p>", "<urn:o>"), ("<urn:s> <urn:p>", "<urn:o>", None)]
        owlfull.spark.materialize(session.createDataFrame(rows, "s string, p string, o string"))
    assert raised.value.line == 2


def test_a_clash_is_counted_once_and_may_fail_the_job(spark, tmp_path):
    Path("clash.ttl").write_text(CLASH)
    status, said = spark(tmp_path / "clash.ttl", "--ruleset", "rl", "--fail-on-clash")
    assert status == 1 and "inconsistent: 1 clash\n  cax-dw" in said
    assert written() == expected("clash.ttl", "--ruleset", "rl")
    status, said = spark(tmp_path / "clash.ttl")
    assert status == 2 and "is not an empty folder" in said and written()


@pytest.mark.parametrize(
    ("words", "refusal"),
    [
        (["--rules", "examples/rules/family.rules"], "rule `founder` negates or aggregates"),
        (["--shacl"], "--shacl: SHACL rules cannot"),
        (["--compress", "zstd"], "cannot write ntriples with zstd"),
        (["--threshold", "hubs=1"], "`hubs` is not one of"),
    ],
)
def test_what_cannot_be_done_is_refused_before_spark_starts(words, refusal):
    program = [sys.executable, "-m", "owlfull.spark", FAMILY, "-o", "out", *words]
    done = subprocess.run(program, capture_output=True, text=True, check=False, env={"JAVA_HOME": "/no/java"})
    assert done.returncode == 2 and refusal in done.stderr
