from tests.pumps import report, today, with_pumps
from tests.receiver import SECRET, Receiver, free_port
from tests.support import Space


def test_an_acknowledged_flag_passes_the_gate_until_it_escalates(space, command):
    def gate():
        return command("status", "--fail-on-flag", cwd=space.root).returncode

    report(with_pumps(space), "second.csv", [2]).run(today())
    first, second = space.column("SELECT flag_id FROM flags ORDER BY metric")
    page = space.root / "report" / "index.html"
    page.unlink()
    assert command("ack", first, "--note", "AD drafted; it's 'urgent'", cwd=space.root).returncode == 0
    assert page.exists()
    assert gate() == 3
    command("ack", second, "--note", "Seen", cwd=space.root)
    assert gate() == 0
    assert space.one(
        "SELECT run_id, note FROM flag_events WHERE change = 'acknowledged' AND flag_id = ?", first
    ) == {
        "run_id": 1,
        "note": "AD drafted; it's 'urgent'",
    }
    report(space, "many.csv", range(3, 15)).run(today())
    assert space.column("SELECT acknowledged FROM flags ORDER BY metric") == [True, False]
    assert gate() == 3

    for arguments, words in [
        ((99, "--note", "x"), "There is no flag 99"),
        ((first, "--note", " "), "is empty"),
    ]:
        done = command("ack", *arguments, cwd=space.root)
        assert (done.returncode, words in done.stderr) == (2, True)


def test_notify_tries_every_receiver_and_names_none_by_its_url(tmp_path, command):
    root = Space(tmp_path).root
    assert "There is no receiver" in command("notify", "--test", cwd=root).stderr
    with Receiver() as up:
        assert command("notify", "--test", cwd=root, env={"FLEETRISK_NOTIFY": up.url}).returncode == 0
        done = command("notify", "--test", cwd=root, env={"FLEETRISK_NOTIFY": f"{Receiver().url} {up.url}"})
    assert up.titles == ["a test"] * 2
    assert done.returncode == 1
    assert "Receiver 1 in FLEETRISK_NOTIFY (JSON) could not be reached" in done.stderr
    assert SECRET not in done.stdout + done.stderr


def test_run_tells_of_a_prefect_server_that_does_not_answer(tmp_path, command):
    with Receiver() as receiver:
        env = {"FLEETRISK_NOTIFY": receiver.url, "PREFECT_API_URL": f"http://127.0.0.1:{free_port()}/api"}
        done = command("run", cwd=with_pumps(Space(tmp_path)).root, env=env)
    assert done.returncode == 1
    assert "Prefect's server does not answer" in receiver.body_of("a run failed")
