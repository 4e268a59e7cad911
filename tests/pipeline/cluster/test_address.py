import socket
import threading

import pytest

from pipeline.cli import main
from pipeline.cluster import address
from pipeline.cluster.address import Address
from pipeline.cluster.connection import ClusterSettings
from solvers.core.errors import InputError
from tests.pipeline.cluster.local_cluster import free_port


@pytest.fixture
def listener():
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield server


def at(server):
    return Address(f"127.0.0.1:{server.getsockname()[1]}", "cluster.address")


def test_a_closed_port_is_bad_input_and_names_where_the_address_came_from(tmp_path, monkeypatch, capsys):
    closed = f"127.0.0.1:{free_port()}"
    monkeypatch.setenv("RAY_ADDRESS", closed)
    assert main(["sweep", "network=tiny", "method=two_step", "--out", str(tmp_path)]) == 2
    assert f"RAY_ADDRESS={closed}: no Ray cluster answers there" in capsys.readouterr().err
    assert not (tmp_path / "sweep.json").exists()


def test_a_cluster_that_does_not_start_is_a_plain_error(tmp_path, monkeypatch, capsys):
    def time_out(*_, **__):
        raise Exception("The current node timed out during startup.")

    monkeypatch.setattr("ray.init", time_out)
    keys = ["network=tiny", "method=two_step", "cluster.address=local", "tracking=off"]
    assert main(["sweep", *keys, "--out", str(tmp_path)]) == 1
    said = capsys.readouterr().err
    assert "error: Ray did not start: The current node timed out during startup. If the machine" in said


def test_a_silent_port_is_given_up(listener, monkeypatch):
    monkeypatch.setattr(address, "ANSWER_SECONDS", 0.2)
    with pytest.raises(InputError, match=r"no Ray cluster answers there \(timed out\)"):
        at(listener).check_that_it_answers()


def test_a_web_server_is_not_taken_for_a_head(listener):
    def answer():
        with listener.accept()[0] as line:
            line.recv(100)
            line.sendall(b"HTTP/1.1 400 Bad Request\r\n\r\n")

    threading.Thread(target=answer, daemon=True).start()
    with pytest.raises(InputError, match="not the head of a Ray cluster"):
        at(listener).check_that_it_answers()


@pytest.mark.parametrize(
    ("config", "words"),
    [
        ({"address": "ray://127.0.0.1:10001"}, "Ray Client"),
        ({"address": "http://127.0.0.1:8265"}, "ray job submit"),
        ({"address": "localhost"}, "HOST:PORT"),
        ({"address": "localhost:port"}, "HOST:PORT"),
        ({"address": "127.0.0.1:6379", "cpus": 2}, "Leave out cluster.cpus"),
        ({"cpus": 0}, "not a number of cores"),
        ({"cpus": 1.5}, "not a number of cores"),
    ],
)
def test_bad_settings_are_explained(config, words):
    with pytest.raises(InputError, match=words):
        ClusterSettings.from_config(config)


def test_the_key_wins_over_the_variable(monkeypatch):
    monkeypatch.setenv("RAY_ADDRESS", "127.0.0.1:7000")
    assert ClusterSettings.from_config({"address": "127.0.0.1:7001"}).address.text == "127.0.0.1:7001"
    assert ClusterSettings.from_config({"address": "local"}).address is None
