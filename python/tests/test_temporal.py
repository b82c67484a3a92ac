"""Against Temporal's own development server, which must be on the path as `temporal`."""

import asyncio
import shutil
import subprocess
import sys
import uuid
from pathlib import Path

import pytest
from temporalio.api.enums.v1 import EventType
from temporalio.client import Client, WorkflowFailureError, WorkflowHistory
from temporalio.exceptions import CancelledError
from temporalio.testing import WorkflowEnvironment
from temporalio.worker import Replayer

import ilo
import ilo.temporal
from ilo.temporal import Job, Workflow


@pytest.fixture(scope="module")
def address():
    program = shutil.which("temporal")
    assert program, "install Temporal's command line"
    offline = ["--dynamic-config-value", "frontend.enableServerVersionCheck=false"]
    loop = asyncio.new_event_loop()
    start = WorkflowEnvironment.start_local(
        dev_server_existing_path=program, dev_server_extra_args=offline
    )
    server = loop.run_until_complete(start)
    yield server.client.service_client.config.target_host
    loop.run_until_complete(server.shutdown())
    loop.close()


def with_worker(address, test, **terms):
    """Runs `test(client, where)`, where `where` names a new workflow and the worker's queue."""

    async def main():
        client, name = await Client.connect(address), str(uuid.uuid4())
        async with ilo.temporal.worker(client, name, **terms):
            return await asyncio.wait_for(test(client, {"id": name, "task_queue": name}), 120)

    return asyncio.run(main())


def run(address, job, **terms):
    return with_worker(
        address, lambda client, where: ilo.temporal.run(client, job, **where), **terms
    )


async def histories(client, handle):
    """Each history of a workflow, from the first."""
    found, run_id = [], handle.first_execution_run_id
    while run_id:
        history = await client.get_workflow_handle(handle.id, run_id=run_id).fetch_history()
        found.append(history)
        last = history.events[-1].workflow_execution_continued_as_new_event_attributes
        run_id = last.new_execution_run_id
    return found


def count(history, kind):
    return sum(event.event_type == kind for event in history.events)


def test_calls_are_activities_and_sleeps_are_timers(address, tmp_path, capsys):
    async def twice(n: int) -> int:
        return 2 * n

    async def test(client, where):
        source = 'w=world;write p str twice n;t=now;sleep 1000;print "up";[num read p,now-t>=1,rnd 3 3,w.read,w.net]'
        job = Job(source, {"p": str(tmp_path / "a"), "n": 2**70})
        handle = await client.start_workflow(Workflow.run, job, **where)
        assert await handle.result() == [2**71, True, 3, True, False]
        history = await handle.fetch_history()
        assert count(history, EventType.EVENT_TYPE_TIMER_FIRED) == 1
        # What the workers offer, the function, the write, the read and the random seed.
        assert count(history, EventType.EVENT_TYPE_ACTIVITY_TASK_COMPLETED) == 5
        await Replayer(workflows=[Workflow]).replay_workflow(history)

    grants = ilo.Grants(read=tmp_path, write=tmp_path)
    with_worker(address, test, functions={"twice": twice}, grants=grants)
    assert capsys.readouterr().out == "up\n"


def test_errors_are_those_of_run(address):
    with pytest.raises(ilo.Invalid) as caught:
        run(address, Job("totl", {"total": 1}))
    assert caught.value.suggestion == "did you mean `total`?"
    with pytest.raises(ilo.Stopped, match="ILO-R022"):
        run(address, Job('env "HOME"'))
    with pytest.raises(ilo.Failed, match="no luck"):
        run(address, Job('f>R n t;^"no luck"'))
    with pytest.raises(ilo.Stopped, match="cannot hold the result"):
        run(address, Job("m={};m[[1,2]]=1;m"))
    functions = {"bad": lambda: 1 / 0, "big": lambda: "a" * 3_000_000}
    assert run(address, Job('[bad()??"x",big()??"y"]'), functions=functions) == ["x", "y"]


def test_a_long_history_goes_on_from_a_checkpoint(address):
    calls = []

    async def test(client, where):
        job = Job("t=0;@i 0..80{t+=note i};t", history_events=100)
        handle = await client.start_workflow(Workflow.run, job, **where)
        assert await handle.result() == sum(range(80))
        found = await histories(client, handle)
        assert len(found) > 3 and all(len(history.events) < 120 for history in found)

    with_worker(address, test, functions={"note": lambda n: calls.append(n) or n})
    assert calls == list(range(80))


def test_long_computing_goes_on_in_slices_up_to_the_limit(address):
    assert run(address, Job("t=now;n=0;wh now<t+3{n+=1};n>0"))
    with pytest.raises(ilo.Stopped, match="ILO-R016"):
        run(address, Job("wh true{1}"), limits=ilo.Limits(seconds=3))


def test_a_workflow_can_be_cancelled(address):
    async def test(client, where):
        handle = await client.start_workflow(Workflow.run, Job("sleep 3600000"), **where)
        await handle.cancel()
        with pytest.raises(WorkflowFailureError) as caught:
            await handle.result()
        assert isinstance(caught.value.cause, CancelledError)

    with_worker(address, test)


@pytest.mark.parametrize(("repeats", "word"), [(False, "cut off"), (True, "made again")])
def test_no_finished_effect_is_repeated_when_a_worker_is_killed(address, tmp_path, repeats, word):
    queue, script = str(uuid.uuid4()), Path(__file__).with_name("temporal_worker.py")
    command = [sys.executable, script, address, queue, tmp_path]
    workers = {worker.pid: worker for worker in (subprocess.Popen(command) for _ in range(2))}
    source = 't=0;w="";@i 0..20{t+=note i;wra p "{i}\\n";i==9{w=stall()??"cut off"}};[t,w]'

    async def main():
        job = Job(source, {"p": str(tmp_path / "log")}, heartbeat_seconds=5, history_events=150)
        job.repeats_cut_off_calls = repeats
        client = await Client.connect(address)
        result = asyncio.create_task(ilo.temporal.run(client, job, id=queue, task_queue=queue))
        while not (tmp_path / "stalled").exists():
            assert not result.done(), result.result()
            await asyncio.sleep(0.05)
        victim = int((tmp_path / "stalled").read_text())
        workers[victim].kill()
        return victim, await result

    try:
        victim, value = asyncio.run(asyncio.wait_for(main(), 180))
    finally:
        for worker in workers.values():
            worker.kill()
            worker.wait()
    notes = [line.split() for line in (tmp_path / "notes").read_text().splitlines()]
    assert value == [sum(n * n for n in range(20)), word]
    assert [int(n) for n, _ in notes] == list(range(20))
    assert all(int(pid) != victim for _, pid in notes[10:])
    assert (tmp_path / "log").read_text().split() == [str(n) for n in range(20)]


def test_a_stored_history_replays():
    stored = (Path(__file__).parents[2] / "tests/fixtures/temporal-1.json").read_text()
    history = WorkflowHistory.from_json("stored", stored)
    assert count(history, EventType.EVENT_TYPE_WORKFLOW_EXECUTION_COMPLETED) == 1
    asyncio.run(Replayer(workflows=[Workflow]).replay_workflow(history))
