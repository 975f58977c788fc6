import os
import subprocess

import pytest
from cluster import DRIVER_SETTINGS, start_cluster
from jitawk import find_executable
from pyspark.sql import SparkSession


def pytest_addoption(parser):
    parser.addoption("--every", action="store_true", help="every benchmark program on every format and cut")


@pytest.fixture(scope="session")
def spark_folder(tmp_path_factory):
    os.environ.update(LC_ALL="C.UTF-8", JITAWK_CACHE="off")
    return tmp_path_factory.mktemp("spark")


@pytest.fixture(scope="session")
def cluster(spark_folder):
    with start_cluster(spark_folder) as started:
        yield started


@pytest.fixture(scope="session")
def spark(cluster, tmp_path_factory):
    # viewfs://store/files is storage that only Spark can open, though it lies in the tests' folder.
    settings = {
        "spark.hadoop.fs.viewfs.mounttable.store.link./files": tmp_path_factory.getbasetemp().as_uri(),
        "spark.sql.files.maxPartitionBytes": "40000",
        "spark.sql.files.openCostInBytes": "1",
        # So that a small job shows whether the driver takes a result in one piece.
        "spark.driver.maxResultSize": "20m",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
    }
    with SparkSession.builder.master(cluster.url).config(map=DRIVER_SETTINGS | settings).getOrCreate() as session:
        yield session


@pytest.fixture
def remote(tmp_path_factory):
    return lambda path: f"viewfs://store/files/{path.relative_to(tmp_path_factory.getbasetemp())}"


@pytest.fixture
def serial(spark_folder):
    def run(arguments, paths):
        command = [find_executable(), "--jobs=1", *arguments, *paths]
        return subprocess.run(command, capture_output=True, check=True).stdout

    return run
